"""EEMD of series.npy, per sample and sift.

With LIBEEMD set to the path of libeemd's shared library the peer is libeemd; without, a baseline of SciPy's splines.
"""
import ctypes
import os

import numpy as np
import scipy
from scipy.interpolate import CubicSpline

from timing import best_of, report

MEMBERS, MODES, SIFTS = 4, 5, 10
series = np.load("series.npy").astype(np.float64)


def with_libeemd() -> None:
    modes, size = np.zeros((MODES + 1, len(series))), ctypes.c_size_t
    status = ctypes.CDLL(os.environ["LIBEEMD"]).eemd(
        series.ctypes, size(len(series)), modes.ctypes, size(MODES + 1), MEMBERS, ctypes.c_double(0.2), 0, SIFTS, ctypes.c_ulong(0))
    assert status == 0 and modes[MODES - 1].any()


def upper_envelope(x: np.ndarray) -> np.ndarray:
    knots = np.flatnonzero(np.r_[True, (x[1:-1] > x[:-2]) & (x[1:-1] > x[2:]), True])
    return CubicSpline(knots, x[knots])(np.arange(len(x)))


def with_scipy() -> None:
    for member in range(MEMBERS):
        rest = series + 0.2 * np.random.default_rng(member).normal(size=len(series))
        for _ in range(MODES):
            mode = rest.copy()
            for _ in range(SIFTS):
                mode -= (upper_envelope(mode) - upper_envelope(-mode)) / 2
            rest -= mode


peer, work = ("libeemd", with_libeemd) if os.environ.get("LIBEEMD") else (f"SciPy {scipy.__version__} CubicSpline", with_scipy)
report(peer, best_of(work, 3) / (MEMBERS * MODES * SIFTS * len(series)))
