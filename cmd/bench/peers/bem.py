"""The solution of a three-layer boundary element model."""
import sys

import mne

from timing import best_of, report

mne.set_log_level("ERROR")
report(f"MNE {mne.__version__}", best_of(lambda: mne.make_bem_solution(mne.read_bem_surfaces(sys.argv[1])), 1))
