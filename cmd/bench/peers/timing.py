"""What the peers' scripts share: they print one line of JSON."""
import json
import time
from typing import Callable


def best_of(work: Callable[[], object], repeats: int = 5) -> float:
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def report(peer: str, seconds: float) -> None:
    print(json.dumps({"peer": peer, "seconds": seconds}))
