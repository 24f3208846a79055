"""Basis pursuit as a linear program, by SciPy's HiGHS. It has no tolerance worth tuning."""
import numpy as np
import scipy  # type: ignore
from scipy.optimize import linprog  # type: ignore
from scipy.sparse import csc_matrix, hstack  # type: ignore

from harness import Array, Run, Solver, load, matrix, serve

METHODS = {"simplex": "highs-ds", "interior point": "highs-ipm"}


def prepare() -> Solver:
    a, b = csc_matrix(matrix()), load("b")
    n = a.shape[1]
    split = hstack([a, -a], format="csc")  # x is the difference of two parts that are not negative.

    def solve(run: Run) -> Array:
        found = linprog(np.ones(2 * n), A_eq=split, b_eq=b, method=METHODS[run.variant], options={"presolve": False})
        return found.x[:n] - found.x[n:]

    return solve


serve(f"SciPy {scipy.__version__}", prepare)
