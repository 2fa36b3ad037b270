"""The solution of a three-layer boundary element model. The check's dipole is at the origin, and its electrodes on the scalp's first vertices."""
import sys

import mne
import numpy as np

from timing import best_of, close, report

mne.set_log_level("ERROR")
solutions = []
seconds = best_of(lambda: solutions.append(mne.make_bem_solution(mne.read_bem_surfaces(sys.argv[1]))), 1)
ours = np.load("ours.npy")
sites = {f"E{i}": point for i, point in enumerate(solutions[0]["surfs"][0]["rr"][:len(ours)])}
info = mne.create_info(list(sites), 1, "eeg").set_montage(mne.channels.make_dig_montage(sites, coord_frame="head"))
dipole = mne.setup_volume_source_space(pos={"rr": np.zeros((1, 3)), "nn": np.eye(3)[2:]})
theirs = mne.make_forward_solution(info, None, dipole, solutions[0])["sol"]["data"]
report(f"MNE {mne.__version__}", seconds, close(theirs - theirs.mean(axis=0), ours - ours.mean(axis=0), 1e-3))
