"""Box QP by SciPy's L-BFGS-B. The tolerance bounds the largest entry of the projected gradient."""
from typing import Tuple

import numpy as np
import scipy  # type: ignore
from scipy.optimize import Bounds, minimize  # type: ignore

from harness import Array, Run, Solver, load, matrix, serve


def prepare() -> Solver:
    q = matrix().T  # Q is symmetric, and products by row are the faster.
    c, lower, upper = load("c"), load("lower"), load("upper")

    def evaluate(x: Array) -> Tuple[float, Array]:
        gradient = q @ x + c
        return float(x @ gradient + x @ c) / 2, gradient

    def solve(run: Run) -> Array:
        def note(x: Array) -> None:
            run.point = lambda: np.clip(x, lower, upper)

        options = {"gtol": run.tolerance, "ftol": 0, "maxcor": int(run.variant.split()[0]),
                   "maxiter": 10**9, "maxfun": 10**9}
        found = minimize(evaluate, np.clip(np.zeros(len(c)), lower, upper), jac=True, method="L-BFGS-B",
                         bounds=Bounds(lower, upper), callback=note, options=options)
        return found.x

    return solve


serve(f"SciPy {scipy.__version__}", prepare)
