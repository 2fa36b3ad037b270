"""scikit-learn's permutation test of the motor imagery study, timed for 25 permutations and scaled to 1,000."""
import sys

import mne
import sklearn
from sklearn.model_selection import LeaveOneGroupOut, permutation_test_score

from imagery import decoder, read_trials
from timing import best_of, report

TIMED = 25
trials, labels, runs = read_trials(sys.argv[1])
seconds = best_of(lambda: permutation_test_score(decoder(), trials, labels, groups=runs, cv=LeaveOneGroupOut(), n_permutations=TIMED - 1), 1)
report(f"MNE {mne.__version__}, scikit-learn {sklearn.__version__}", seconds * 1001 / TIMED)
