"""One iteration of FastICA on signal.npy, in the faster of single and double precision."""
import sys
import warnings

import numpy as np
import sklearn
from sklearn.decomposition import FastICA

from timing import best_of, report, require

warnings.simplefilter("ignore")
extra = int(sys.argv[1])


def fit(samples: np.ndarray, iterations: int) -> FastICA:
    return FastICA(whiten="unit-variance", whiten_solver="eigh", max_iter=iterations, tol=0, random_state=0).fit(samples)


def per_iteration(samples: np.ndarray) -> float:
    return (best_of(lambda: fit(samples, 1 + extra), 3) - best_of(lambda: fit(samples, 1), 3)) / extra


recording = np.load("signal.npy").T
seconds = min(per_iteration(recording.astype(precision)) for precision in ("f4", "f8"))
theirs, ours = fit(recording, 1 + extra).components_ @ recording.T, np.load("ours.npy") @ recording.T
least = abs(np.corrcoef(theirs, ours)[:len(ours), len(ours):]).max(axis=1).min()
report(f"scikit-learn {sklearn.__version__}", seconds, require(least > 0.9999, f"each component correlates with one of Gyrus's by {least:.6f}"))
