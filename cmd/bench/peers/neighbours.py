"""Both counts of pointwise entropy for series.npy, per query. Building the trees is not timed."""
import numpy as np
import sklearn
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.neighbors import KDTree

from timing import best_of, report

templates = sliding_window_view(np.load("series.npy").astype(np.float64), 3)
queries = templates[::200]
trees = {size: KDTree(templates[:, :size], metric="chebyshev") for size in (2, 3)}
seconds = best_of(lambda: [tree.query_radius(queries[:, :size], 0.2, count_only=True) for size, tree in trees.items()], 3)
report(f"scikit-learn {sklearn.__version__} KDTree", seconds / len(queries))
