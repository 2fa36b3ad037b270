"""The product of the two float32 matrices in factors.npy."""
import numpy as np

from timing import best_of, close, report

a, b = np.load("factors.npy")
c = np.empty_like(a)
seconds = best_of(lambda: np.matmul(a, b, out=c), 30)
report(f"NumPy {np.__version__}", seconds, close(c, np.load("ours.npy"), 1e-5))
