"""Writes daily_golden.json: what MNE, SciPy, NumPy and scikit-learn give for a few seeded trials."""
import json
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.decoding import GeneralizingEstimator
from mne.time_frequency import tfr_array_morlet, tfr_array_multitaper
from scipy import signal, sparse, stats
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge
from sklearn.metrics import mean_absolute_error, r2_score

RATE, FIRST = 128, -32
mne.set_log_level("ERROR")
random = np.random.default_rng(17)
times = (FIRST + np.arange(128)) / RATE
labels = np.arange(16) % 2
# Whole numbers keep the file small. Eight channels share a wave, and label 0 has a response.
shared = random.normal(size=(16, 1, 130))
x = 30 * random.normal(size=(16, 8, 128)) + 25 * np.concatenate([shared[..., k % 3:][..., :128] for k in range(8)], 1)
x[labels == 0, :4] += 60 * np.exp(-((times - 0.3) / 0.06) ** 2)
x[:, 7] *= 9
x = np.round(x)
angles = random.uniform(0, 2 * np.pi, 8)
tilts = random.uniform(0.2, 1.4, 8)
positions = 0.095 * np.c_[np.sin(tilts) * np.cos(angles), np.sin(tilts) * np.sin(angles), np.cos(tilts)]
cases: dict[str, Any] = {}

frequencies, cycles = [9, 14, 33], [2, 5, 7]
for method, transform in (("morlet", tfr_array_morlet), ("multitaper", tfr_array_multitaper)):
    options = dict(sfreq=RATE, freqs=frequencies, n_cycles=cycles, zero_mean=True, decim=3)
    cases[f"time_frequency.{method}"] = transform(x, output="power", **options)
    for name, output in (("mean", "avg_power"), ("itc", "itc")):
        cases[f"time_frequency.{method}_{name}"] = [transform(x[labels == k], output=output, **options) for k in (0, 1)]

power = np.array(cases["time_frequency.morlet_mean"])
for ours, theirs, factor in (("subtract", "mean", 1), ("ratio", "ratio", 1), ("percent", "percent", 100),
                             ("db", "logratio", 10), ("z", "zscore", 1)):
    cases[f"baseline.{ours}"] = factor * mne.baseline.rescale(power, times[::3], (None, -0.07), theirs)

evoked = mne.EvokedArray(x[labels == 0, :2].mean((0, 1))[None], mne.create_info(1, RATE, "eeg"), times[0])
_, latency, peak = evoked.get_peak(tmin=0.125, tmax=0.495, mode="pos", return_amplitude=True)
window = evoked.data[0, 48:96]
area = np.cumsum(np.maximum(window, 0))
cases["measure"] = [window.mean(), peak, latency, times[48 + np.searchsorted(area, area[-1] / 2)]]

lines, _, spectra = signal.spectrogram(x[labels == 0], RATE, "hann", 64, 32, mode="complex")
band = spectra[:, :, (lines >= 8) & (lines < 20)].transpose(1, 2, 0, 3).reshape(8, -1, 24)
cross = band[:, None] * band[None].conj()
powers = (np.abs(band) ** 2).mean(-1)
squared = signal.coherence(x[labels == 0, 0], x[labels == 0, 1], RATE, nperseg=64, noverlap=32)
coherency = cross.mean(-1) / np.sqrt(powers[:, None] * powers[None])
one_trial = cross[0, 1, :, :3].mean(-1) / np.sqrt((np.abs(band[:2, :, :3]) ** 2).mean(-1).prod(0))
assert np.allclose(np.abs(one_trial) ** 2, squared[1][0, 4:10])
lags = np.where(np.eye(8, dtype=bool)[..., None, None], 0, cross.imag)
cases["connectivity.coherence"] = np.abs(coherency).mean(-1)
cases["connectivity.imaginary_coherence"] = coherency.imag.mean(-1)
cases["connectivity.plv"] = np.abs((cross / np.abs(cross)).mean(-1)).mean(-1)
cases["connectivity.wpli"] = (np.abs(lags.mean(-1)) / np.maximum(np.abs(lags).mean(-1), 1e-300)).mean(-1)

adjacency = np.zeros((8, 8))
for triangle in Delaunay(np.c_[tilts * np.cos(angles), tilts * np.sin(angles)]).simplices:
    adjacency[np.ix_(triangle, triangle)] = 1
neighbours = mne.stats.combine_adjacency(sparse.coo_matrix(adjacency), 128)
differences = x[labels == 0] - x[labels == 1]
t, _, p, _ = mne.stats.permutation_cluster_1samp_test(differences, stats.t.ppf(0.975, 7), "all", adjacency=neighbours)
cases["cluster_test.paired"], cases["paired_p"] = t, np.sort(p)[:5]
# One-sided, since the two-sided null of MNE 1.3 takes the largest sum of independent samples, not the largest size.
t, clusters, p, _ = mne.stats.permutation_cluster_test(
    [x[labels == 0], x[labels == 1]], stats.t.ppf(0.95, 14), 20000, 1, mne.stats.ttest_ind_no_p, neighbours, seed=1)
cases["cluster_test.independent"] = t
cases["independent_masses"] = sorted((t[cluster].sum() for cluster in clusters), key=abs, reverse=True)[:5]
cases["independent_p"] = np.sort(p)[:5]
cases["max_p"] = mne.stats.permutation_t_test(differences.reshape(8, -1), "all")[1]


def largest_enhancement(values: np.ndarray) -> float:
    """The largest size of Smith and Nichols' sum, level by level."""
    scores, graph = np.zeros(values.size), neighbours.tocsr()
    for sign in (1, -1):
        for level in 0.2 * np.arange(1, np.abs(values).max() / 0.2):
            above = np.flatnonzero(sign * values.ravel() > level)
            parts = connected_components(graph[above][:, above], directed=False)[1]
            scores[above] += level ** 2 * 0.2 * np.sqrt(np.bincount(parts)[parts])
    return float(scores.max())


cases["tfce"] = [largest_enhancement(t)]

slow = signal.sosfiltfilt(signal.butter(4, 1, "highpass", fs=RATE, output="sos"), x).transpose(1, 0, 2).reshape(8, -1)
amplitudes = 0.7413 * stats.iqr(slow, axis=1)
deviations = (amplitudes - np.median(amplitudes)) / (0.7413 * stats.iqr(amplitudes))
cases["deviation"] = deviations[np.abs(deviations) > 5]

train, test = np.arange(16) < 10, np.arange(16) >= 10
estimator = GeneralizingEstimator(LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"))
cases["generalize"] = estimator.fit(x[train, :, 64:76], labels[train]).predict_proba(x[test, :, 64:76])
target = np.arange(16) ** 2 % 7 + x[:, 0, 70] / 20
for name, features in (("wide", x[:, :, 64:76].reshape(16, -1)), ("narrow", x[:, :, 70])):
    predicted = Ridge(alpha=500).fit(features[train], target[train]).predict(features[test])
    cases[f"ridge.{name}"] = predicted
    cases[f"scores.{name}"] = [stats.pearsonr(predicted, target[test])[0], r2_score(target[test], predicted),
                               mean_absolute_error(target[test], predicted)]

golden = {"trials": x.reshape(16, -1).astype(int).tolist(), "positions": positions.tolist(), "target": target.tolist()}
sampled = {}
for name, values in cases.items():
    flat = np.ravel(values)
    at = np.arange(0, flat.size, 1 + 2 * (flat.size // 200))
    sampled[name] = {"size": flat.size, "at": at.tolist(), "want": [float(f"{value:.8g}") for value in flat[at]]}
Path(__file__).with_name("daily_golden.json").write_text(json.dumps(golden | {"cases": sampled}, separators=(",", ":")) + "\n")
