"""One iteration of FastICA on signal.npy, in the faster of single and double precision."""
import sys
import warnings

import numpy as np
import sklearn
from sklearn.decomposition import FastICA

from timing import best_of, report

warnings.simplefilter("ignore")
extra = int(sys.argv[1])


def per_iteration(samples: np.ndarray) -> float:
    def seconds(iterations: int) -> float:
        model = FastICA(whiten="unit-variance", whiten_solver="eigh", max_iter=iterations, tol=0, random_state=0)
        return best_of(lambda: model.fit(samples), 3)
    return (seconds(1 + extra) - seconds(1)) / extra


recording = np.load("signal.npy").T
report(f"scikit-learn {sklearn.__version__}", min(per_iteration(recording.astype(precision)) for precision in ("f4", "f8")))
