"""What the peers' scripts share: they check their result against Gyrus's, and print one line of JSON."""
import ctypes
import json
import re
import sys
import time
from pathlib import Path
from typing import Any, Callable


def best_of(work: Callable[[], object], repeats: int = 5) -> float:
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def require(agrees: object, finding: str) -> str:
    if not agrees:
        sys.exit(f"The peer's result is not Gyrus's: {finding}")
    return finding


def close(theirs: Any, ours: Any, tolerance: float) -> str:
    """Compares two arrays, relative to the largest value."""
    require(theirs.shape == ours.shape, f"its shape is {theirs.shape}, and Gyrus's {ours.shape}")
    error = float(abs(theirs - ours).max() / abs(theirs).max())
    return require(error <= tolerance, f"within {error:.1g} of the largest value")


def kernels() -> str:
    """Asks the libraries that this process has loaded."""
    found, maps = [], Path("/proc/self/maps")
    library = re.search(r"/\S*/libopenblas[^/\s]*", maps.read_text() if maps.exists() else "")
    if library:
        name = ctypes.CDLL(library[0]).openblas_get_corename
        name.restype = ctypes.c_char_p
        found.append(f"OpenBLAS {name().decode()}")
    if "torch" in sys.modules:
        found += [f"ATen {level}" for level in re.findall(r"CPU capability usage: (.*)", sys.modules["torch"].__config__.show())]
    return ", ".join(found)


def report(peer: str, seconds: float, agreement: str = "") -> None:
    print(json.dumps({"peer": peer, "seconds": seconds, "kernels": kernels(), "agreement": agreement}))
