"""The motor imagery study on the folder given. The caller times the whole process."""
import sys

import mne
import sklearn
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from imagery import decoder, read_trials
from timing import report

trials, labels, runs = read_trials(sys.argv[1])
cross_val_predict(decoder(), trials, labels, groups=runs, cv=LeaveOneGroupOut())
report(f"MNE {mne.__version__}, scikit-learn {sklearn.__version__}", 0)
