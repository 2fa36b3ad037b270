"""Morlet power, averaged over trials."""
import mne
import numpy as np

from timing import best_of, report, require

mne.set_log_level("ERROR")
trials = np.load("trials.npy")
results = []
seconds = best_of(lambda: results.append(
    mne.time_frequency.tfr_array_morlet(trials, 250, np.arange(4, 44), 7, zero_mean=True, output="avg_power")), 1)
error = np.abs(results[0] / np.load("results/power.npy")[0] - 1).max()
report(f"MNE {mne.__version__}", seconds, require(error < 1e-4, f"within {error:.1g} of each value"))
