"""Writes golden.json: EMD with SciPy's splines and peak finder. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import find_peaks


def upper_envelope(x: np.ndarray) -> np.ndarray:
    peaks, plateaus = find_peaks(x, plateau_size=1)
    at = np.r_[0, (plateaus["left_edges"] + plateaus["right_edges"]) / 2, len(x) - 1]
    height = np.r_[x[0], x[peaks], x[-1]]
    if len(peaks) >= 2:
        for end, near in ((0, [1, 2]), (-1, [-2, -3])):
            height[end] = max(height[end], np.polyval(np.polyfit(at[near], height[near], 1), at[end]))
    return CubicSpline(at, height)(np.arange(len(x)))


random = np.random.default_rng(0)
cases = []
for length in (200, 12, 7, 3):  # whole numbers give plateaus, and the short ones few extrema
    series = np.round(np.cumsum(random.normal(size=length)) * 2) + np.arange(length) % 2
    rest, modes = series.copy(), []
    for _ in range(2):
        mode = rest.copy()
        for _ in range(3):
            mode -= (upper_envelope(mode) - upper_envelope(-mode)) / 2
        modes.append(mode)
        rest -= mode
    cases.append(dict(Series=series.tolist(), Want=np.r_[modes[0], modes[1], rest].round(8).tolist()))
Path(__file__).with_name("golden.json").write_text(json.dumps(cases) + "\n")
