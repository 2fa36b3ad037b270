"""The product of two float32 matrices of 1,024 x 1,024."""
import numpy as np

from timing import best_of, report

a, b, c = np.random.default_rng(0).standard_normal((3, 1024, 1024), dtype=np.float32)
report(f"OpenBLAS, through NumPy {np.__version__}", best_of(lambda: np.matmul(a, b, out=c), 30))
