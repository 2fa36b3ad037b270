"""GeneralizingEstimator on the fold that Gyrus drew. It scores accuracy alone, where Gyrus adds five more measures."""
import csv

import mne
import numpy as np
from mne.decoding import GeneralizingEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from timing import best_of, report, require

mne.set_log_level("ERROR")
trials, labels = np.load("trials.npy").astype(np.float64), np.arange(400) % 2
with open("results/test.csv") as table:
    test = np.isin(np.arange(400), [int(row["trial"]) for row in csv.DictReader(table)])
estimator = GeneralizingEstimator(LinearDiscriminantAnalysis(solver="lsqr"))
results = []
seconds = best_of(lambda: results.append(estimator.fit(trials[~test], labels[~test]).score(trials[test], labels[test])), 1)
with open("results/scores.csv") as table:
    same = np.isclose(results[0].ravel(), [float(row["accuracy"]) for row in csv.DictReader(table)]).mean()
report(f"MNE {mne.__version__}", seconds, require(same > 0.999, f"{same:.2%} of the accuracies equal"))
