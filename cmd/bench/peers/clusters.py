"""A one-sample cluster test over channels and times, with MNE's own neighbours."""
import json
from pathlib import Path

import mne
import numpy as np

from timing import best_of, report, require

mne.set_log_level("ERROR")
trials = np.load("trials.npy").transpose(0, 2, 1).astype(np.float64)
names = [channel["name"] for channel in json.loads(Path("results/t.json").read_text())["channels"]]
adjacency, _ = mne.channels.find_ch_adjacency(mne.create_info(names, 250, "eeg").set_montage("standard_1005"), "eeg")
results = []
seconds = best_of(lambda: results.append(mne.stats.spatio_temporal_cluster_1samp_test(trials, n_permutations=1000, adjacency=adjacency, seed=0)), 1)
error = np.abs(results[0][0].T - np.load("results/t.npy")).max()
report(f"MNE {mne.__version__}", seconds, require(error < 1e-4, f"t within {error:.1g}"))
