"""The kernels that NumPy takes in the peers' environment."""
import numpy as np

from timing import report

report(f"NumPy {np.__version__}", 0)
