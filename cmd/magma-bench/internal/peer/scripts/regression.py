"""The set-up that both scikit-learn peers do on the clock."""
from typing import Optional, Tuple

import numpy as np

from harness import Array, Run, load, matrix, number


class Regression:
    def __init__(self) -> None:
        self.a, self.b = matrix(), load("b")
        rows = len(self.b)
        self.alpha, self.alpha_max = number("lambda") / rows, number("lambda_max") / rows
        self.standardize = bool(number("standardize"))

    def set_up(self, run: Run) -> Tuple[Array, Array, Array, Optional[Array]]:
        """Return the matrix and response to solve with, each column's scale, and the Gram matrix if asked for."""
        a, b, scale = self.a, self.b, np.ones(self.a.shape[1])
        if self.standardize:
            a, b = a - a.mean(axis=0), b - b.mean()
            scale = np.sqrt(np.einsum("ij,ij->j", a, a) / len(b))
            scale[scale == 0] = 1
            a /= scale
        return a, b, scale, np.ascontiguousarray(a.T @ a) if "Gram" in run.variant else None
