"""The motor imagery study on the folder given. The caller times the whole process."""
import csv
import sys
import time

import mne
import sklearn
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from imagery import decoder, read_trials
from timing import report, require

start = time.perf_counter()
trials, labels, runs = read_trials(sys.argv[1])
theirs = int((cross_val_predict(decoder(), trials, labels, groups=runs, cv=LeaveOneGroupOut()) == labels).sum())
seconds = time.perf_counter() - start
with open("results/accuracy.csv") as table:
    ours = int(next(csv.DictReader(table))["correct"])
# MNE pads its filter otherwise, which can tip a trial.
agreement = require(abs(theirs - ours) <= 1, f"{theirs} of {len(labels)} trials correct, and Gyrus {ours}")
report(f"MNE {mne.__version__}, scikit-learn {sklearn.__version__}", seconds, agreement)
