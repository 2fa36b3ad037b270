"""The masked ERD map of the signal in results. Resampling is two matrix products in single precision, and nothing is sorted."""
import json
from pathlib import Path

import numpy as np
import scipy
from scipy import signal

from timing import best_of, report, require

RATE, SMOOTH, RESAMPLES, RANK, BLOCK = 250, 62, 2000, 10, 50
STEM = "subject-001_run-01"
samples = np.load(f"results/signal/{STEM}.npy")[0].astype(np.float64)
events = json.loads(Path(f"results/signal/{STEM}.json").read_text())["events"]
onsets = np.array([round(event["onset"] * RATE) for event in events])
index = onsets + np.arange(-3 * RATE, 8 * RATE)[:, None]
maps = np.empty((43, len(index)))


def compute() -> None:
    n = len(onsets)
    shares = (np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), RESAMPLES).T / n).astype(np.float32)
    for band, centre in enumerate(range(3, 46)):
        trials = signal.sosfiltfilt(signal.butter(4, [centre - 1, centre + 1], "bandpass", fs=RATE, output="sos"), samples)[index]
        power = (trials - trials.mean(1, keepdims=True)) ** 2
        sums = power.cumsum(0)
        sums[SMOOTH:] -= sums[:-SMOOTH].copy()
        change = sums / (np.minimum(np.arange(1, len(sums) + 1), SMOOTH)[:, None] * power[:2 * RATE].mean()) - 1
        mean, deviation = change.mean(1), change.std(1)
        scores = ((change - mean[:, None]) / (deviation * np.sign(mean))[:, None]).astype(np.float32)
        bound = (np.abs(mean) / np.hypot(mean, deviation)).astype(np.float32)
        for start in range(0, len(scores), BLOCK):
            part = slice(start, start + BLOCK)
            beyond = np.count_nonzero(scores[part] @ shares >= bound[part, None] * np.sqrt(scores[part] ** 2 @ shares), axis=1)
            maps[band, part] = np.where(beyond < RANK, 100 * mean[part], np.nan)


seconds = best_of(compute, 2)
ours = np.load(f"results/map/{STEM}.npy")[0, 0]
error, same = np.nanmax(np.abs(ours - maps)), (np.isnan(ours) == np.isnan(maps)).mean()  # the two draw different resamples
agreement = require(error < 0.01 and same > 0.98, f"within {error:.1g} percentage points, and {same:.1%} of the mask equal")
report(f"NumPy {np.__version__}, SciPy {scipy.__version__}", seconds, agreement)
