"""The sample of nodes/bench/multiverse.hcl as loops that share every prefix, on the recording given.

The folds are scikit-learn's, so the scores are near those of Gyrus and not the same.
"""
import itertools
import json
import sys
import time

import mne
import numpy as np
from mne.decoding import CSP
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold

mne.set_log_level("ERROR")
start = time.perf_counter()
filtered = mne.io.read_raw_fif(sys.argv[1], preload=True).set_eeg_reference("average").filter(1, 30, method="iir")
events, _ = mne.events_from_annotations(filtered, dict(left=1, right=2))
ica = mne.preprocessing.ICA(20, max_iter=50, random_state=0).fit(filtered)
ica.exclude = list(np.flatnonzero(np.abs(ica.score_sources(filtered, "Fp1")) >= 0.6))
scores: dict = {}
for cleaned, raw in (("false", filtered), ("true", ica.apply(filtered.copy()))):
    for window, baseline in itertools.product((0.8, 1.2, 1.6, 2), ("false", "true")):
        epochs = mne.Epochs(raw, events, tmin=-0.25, tmax=window - 1 / 256, baseline=(None, -1 / 256) if baseline == "true" else None, preload=True)
        x, y = epochs.get_data(), epochs.events[:, 2]
        for (train, test), shrinkage in itertools.product(StratifiedKFold(5, shuffle=True, random_state=0).split(x, y), (0.001, 0.1)):
            features = CSP(6, reg=shrinkage, rank="full").fit(x[train], y[train]).transform(x)
            for k in (2, 4, 6):
                predicted = LinearDiscriminantAnalysis().fit(features[train, :k], y[train]).predict(features[test, :k])
                name = f"{cleaned} {window} {baseline} {shrinkage} {k}"
                scores[name] = scores.get(name, 0) + int((predicted == y[test]).sum())
print(json.dumps({"peer": f"loops in MNE {mne.__version__}", "seconds": time.perf_counter() - start, "scores": scores}))
