"""Writes golden.json, with counts from scikit-learn's KDTree. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.neighbors import KDTree

R = 0.25


def counts(index: np.ndarray, queries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    past, whole = (KDTree(index[:, :end], metric="chebyshev").query_radius(queries[:, :end], R, count_only=True)
                   for end in (-1, None))
    return past, whole


random = np.random.default_rng(0)
series = [np.round(np.convolve(random.normal(size=n + 3), np.ones(4) / 3, "valid") * 16) / 16 for n in (300, 201)]
measures = []
for m in (1, 2, 3):
    b, a = counts(*[sliding_window_view(series[0], m + 1)] * 2)
    measures.append([np.log((b - 1).sum() / (a - 1).sum()), np.log(b / a).mean(), -np.log(((a - 1)[b > 1] / (b - 1)[b > 1]).mean())])

# Points 20 to 119 of the second series, against every third template of both.
templates = np.concatenate([sliding_window_view(values, 3) for values in series])
asked = 298 + np.arange(20, 120) - 2
b, a = (count - (asked % 3 == 0) for count in counts(templates[::3], templates[asked]))
pointwise = np.interp(asked, asked[a > 0], np.log(b[a > 0] / a[a > 0]))
Path(__file__).with_name("golden.json").write_text(json.dumps(dict(
    Series=[values.tolist() for values in series], Measures=measures, Pointwise=pointwise.tolist(), Filled=int((a == 0).sum()))) + "\n")
