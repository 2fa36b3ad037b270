"""Writes golden.json from SciPy's hilbert. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from scipy.signal import hilbert

cases = []
for length in (37, 40):
    series = np.round(64 * np.sin(np.arange(length) * 0.7) * np.linspace(1, 2, length)) / 64
    z = hilbert(series)
    want = dict(amplitude=abs(z), power=abs(z) ** 2, phase=np.angle(z), cosine=np.cos(np.angle(z)),
                frequency=np.gradient(np.unwrap(np.angle(z))) * 100 / (2 * np.pi))
    cases.append(dict(Series=series.tolist(), Want={name: values.round(8).tolist() for name, values in want.items()}))
Path(__file__).with_name("golden.json").write_text(json.dumps(cases) + "\n")
