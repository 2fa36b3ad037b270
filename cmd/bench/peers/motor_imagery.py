"""The motor imagery study on the folder given. The caller times the whole process."""
import sys

import mne
import numpy as np
import sklearn
from mne.decoding import CSP
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline

from timing import report

mne.set_log_level("ERROR")
trials, labels, runs = [], [], []
for run in ("06", "10", "14"):
    raw = mne.io.read_raw_edf(f"{sys.argv[1]}/S001/S001R{run}.edf", preload=True)
    raw.filter(8, 30, method="iir", iir_params=dict(order=4, ftype="butter", output="sos"))
    events, _ = mne.events_from_annotations(raw, dict(T1=1, T2=2))
    epochs = mne.Epochs(raw, events, tmin=0.5, tmax=3.5 - 1 / 160, baseline=None, preload=True)
    trials.append(epochs.get_data())
    labels += list(epochs.events[:, 2])
    runs += [run] * len(epochs)
model = make_pipeline(CSP(4), LinearDiscriminantAnalysis())
cross_val_predict(model, np.concatenate(trials), np.array(labels), groups=runs, cv=LeaveOneGroupOut())
report(f"MNE {mne.__version__}, scikit-learn {sklearn.__version__}", 0)
