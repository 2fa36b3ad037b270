"""Writes golden.json from SciPy. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from scipy import signal


def test_signal(length: int) -> np.ndarray:
    """An offset, a drift and broadband content, all exact in float32 and easy to repeat in Go."""
    n = np.arange(length)
    return 300.0 + n // 100 + (n * n * 7 + n * 13) % 101


filters = []
for order, low, high, rate, length in [(4, 8, 30, 160, 1000), (4, 0.1, 20, 2000, 40000), (5, 1, 20, 250, 375),
                                       (3, 0, 40, 250, 503), (5, 0.5, 0, 250, 2000), (1, 0, 10, 100, 50), (8, 2, 4, 250, 3000)]:
    edges, kind = ([low, high], "bandpass") if low and high else (high, "lowpass") if high else (low, "highpass")
    filtered = signal.sosfiltfilt(signal.butter(order, edges, kind, fs=rate, output="sos"), test_signal(length))
    at = np.linspace(0, length - 1, 40).astype(int)
    filters.append(dict(Order=order, Low=low, High=high, Rate=rate, Length=length, At=at.tolist(), Want=filtered[at].tolist()))

resampled = [dict(Up=up, Down=down, Want=signal.resample_poly(test_signal(41), up, down, padtype="edge").tolist())
             for up, down in [(2, 5), (3, 2), (1, 4)]]
Path(__file__).with_name("golden.json").write_text(json.dumps(dict(Filters=filters, Resampled=resampled)) + "\n")
