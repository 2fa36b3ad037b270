"""Both counts of pointwise entropy for series.npy, per query. Building the trees is not timed."""
import numpy as np
import sklearn
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.neighbors import KDTree

from timing import best_of, close, report

templates = sliding_window_view(np.load("series.npy").astype(np.float64), 3)
queries = templates[::200]
trees = {size: KDTree(templates[:, :size], metric="chebyshev") for size in (2, 3)}
results = []
seconds = best_of(lambda: results.append([tree.query_radius(queries[:, :size], 0.2, count_only=True) for size, tree in trees.items()]), 3)
past, whole = np.array(results[0]) - 1  # a template does not match itself
agreement = close(np.log(past[whole > 0] / whole[whole > 0]), np.load("ours.npy")[2::200][whole > 0], 1e-3)
report(f"scikit-learn {sklearn.__version__} KDTree", seconds / len(queries), agreement)
