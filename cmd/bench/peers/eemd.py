"""EEMD of series.npy, per sample and sift. Plain EMD is checked against plain.npy and member.npy.

With LIBEEMD set to the path of libeemd's shared library the peer is libeemd; without, a baseline of SciPy's splines.
"""
import ctypes
import os

import numpy as np
import scipy
from scipy.interpolate import CubicSpline
from scipy.signal import find_peaks

from timing import best_of, close, report, require

MEMBERS, MODES, SIFTS = 4, 5, 10
series = np.load("series.npy").astype(np.float64)


def with_libeemd(members: int, noise: float) -> np.ndarray:
    modes, size = np.zeros((MODES + 1, len(series))), ctypes.c_size_t
    status = ctypes.CDLL(os.environ["LIBEEMD"]).eemd(
        series.ctypes, size(len(series)), modes.ctypes, size(MODES + 1), members, ctypes.c_double(noise), 0, SIFTS, ctypes.c_ulong(0))
    assert status == 0
    return modes


def upper_envelope(x: np.ndarray) -> np.ndarray:
    peaks, plateaus = find_peaks(x, plateau_size=1)
    at = np.r_[0, (plateaus["left_edges"] + plateaus["right_edges"]) / 2, len(x) - 1]
    height = np.r_[x[0], x[peaks], x[-1]]
    for end, near in ((0, [1, 2]), (-1, [-2, -3])):
        height[end] = max(height[end], np.polyval(np.polyfit(at[near] - at[end], height[near], 1), 0))
    return CubicSpline(at, height)(np.arange(len(x)))


def with_scipy(members: int, noise: float) -> np.ndarray:
    modes = np.zeros((MODES + 1, len(series)))
    for member in range(members):
        rest = series + noise * np.random.default_rng(member).normal(size=len(series))
        for total in modes[:MODES]:
            mode = rest.copy()
            for _ in range(SIFTS):
                mode -= (upper_envelope(mode) - upper_envelope(-mode)) / 2
            rest -= mode
            total += mode
        modes[MODES] += rest
    return modes / members


peer, work = ("libeemd", with_libeemd) if os.environ.get("LIBEEMD") else (f"SciPy {scipy.__version__} CubicSpline", with_scipy)
plain = work(1, 0)
agreement = close(plain, np.load("plain.npy"), 1e-6)
# Members are sifted in float32, which now and then moves an extremum by a sample, and the modes around it.
error = float(np.median(abs(plain - np.load("member.npy")), axis=1).max() / abs(plain).max())
agreement += require(error <= 1e-6, f"; in float32, the median is {error:.1g}")
report(peer, best_of(lambda: work(MEMBERS, 0.2), 3) / (MEMBERS * MODES * SIFTS * len(series)), agreement)
