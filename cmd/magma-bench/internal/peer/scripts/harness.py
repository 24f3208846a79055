"""What the Python peers share: the problem's files, the clock and the cap."""
import os
import sys
import threading
import time
from pathlib import Path
from typing import Callable, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Run:
    """One solve. A solver keeps `point` current, so that a capped run has something to show."""

    def __init__(self, line: str) -> None:
        tolerance, limit, self.variant = line.strip().split(" ", 2)
        self.tolerance, self.limit = float(tolerance), float(limit)
        self.point: Callable[[], Array] = lambda: np.empty(0)
        self.iterations = 0


Solver = Callable[[Run], Array]


def number(key: str) -> float:
    return float(dict(arg.split("=") for arg in sys.argv[2:])[key])


def path(name: str) -> Path:
    return Path(sys.argv[1]) / name


def load(name: str) -> Array:
    return np.load(path(name + ".npy"))


def matrix() -> Array:
    """The matrix in float64, by column: an array, or SciPy's CSC matrix, which the peers use alike."""
    if path("ptr.npy").exists():
        from scipy.sparse import csc_matrix  # type: ignore
        return csc_matrix((load("value"), load("index"), load("ptr")), shape=(int(number("rows")), int(number("cols"))))
    if path("scale.npy").exists():
        return np.multiply(load("A"), load("scale"), order="F")
    return load("A")


def blas() -> str:
    try:
        from threadpoolctl import threadpool_info  # type: ignore
    except ImportError:
        return "an unknown BLAS"
    found = [f"{p['internal_api']} {p['version']} ({p.get('architecture')} kernels, {p['num_threads']} threads)"
             for p in threadpool_info() if p["user_api"] == "blas"]
    return found[0] if found else "an unoptimised BLAS"


def serve(version: str, prepare: Callable[[], Solver]) -> None:
    if len(sys.argv) == 1:
        print(version)
        return
    solve = prepare()
    print("ready", flush=True)
    for line in sys.stdin:
        answer(solve, Run(line))


def answer(solve: Solver, run: Run) -> None:
    first = threading.Lock()  # Either the solver or the cap replies, never both.

    def reply(x: Optional[Array]) -> None:
        seconds = time.perf_counter() - start
        if first.acquire(blocking=False):
            np.array(run.point() if x is None else x, dtype="<f8").tofile(path("answer"))
            print("capped" if x is None else "done", seconds, run.iterations, flush=True)
            if x is None:
                os._exit(0)

    cap = threading.Timer(run.limit, reply, [None])
    start = time.perf_counter()
    cap.start()
    start = time.perf_counter()
    try:
        reply(solve(run))
    finally:
        cap.cancel()
