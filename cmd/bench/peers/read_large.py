"""Reads one recording into memory."""
import sys

import mne
import numpy as np

from timing import best_of, report, require


def read() -> mne.io.BaseRaw:
    return mne.io.read_raw(sys.argv[1], preload=True, verbose="error")


seconds, raw, ours = best_of(read, 2), read(), np.load("ours.npy")
sensors = mne.pick_types(raw.info, meg=True, eeg=True, exclude=())
theirs = raw._data[sensors, ::int(sys.argv[2])]  # get_data would copy all
error = (abs(theirs - ours[sensors]).max(axis=1) / abs(theirs).max(axis=1).clip(1e-30)).max()
report(f"MNE {mne.__version__}", seconds, require(error < 1e-6, f"{theirs.size:,} samples within {error:.1g} of their channel's largest"))
