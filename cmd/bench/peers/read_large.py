"""Reads one recording into memory."""
import sys

import mne

from timing import best_of, report

report(f"MNE {mne.__version__}", best_of(lambda: mne.io.read_raw(sys.argv[1], preload=True, verbose="error"), 2))
