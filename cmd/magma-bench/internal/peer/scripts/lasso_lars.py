"""LASSO by scikit-learn's least-angle regression, the routine under LassoLars. It has no tolerance."""
import warnings

import numpy as np
import sklearn  # type: ignore
from sklearn.linear_model import lars_path, lars_path_gram  # type: ignore

from harness import Array, Run, Solver, serve
from regression import Regression

# LARS ends within float32's epsilon of alpha, absolutely. Scaling b makes that negligible.
ALPHA = 1e4


def prepare() -> Solver:
    problem = Regression()
    if not isinstance(problem.a, np.ndarray):  # LARS takes no sparse matrix.
        problem.a = problem.a.toarray(order="F")

    def solve(run: Run) -> Array:
        a, b, scale, gram = problem.set_up(run)
        gain = ALPHA / problem.alpha
        options = {"alpha_min": ALPHA, "method": "lasso", "max_iter": 10 * min(a.shape), "return_path": False}
        if gram is None:
            _, _, x = lars_path(a, gain * b, copy_X=a is problem.a, **options)
        else:
            _, _, x = lars_path_gram(a.T @ (gain * b), gram, n_samples=len(b), copy_Gram=False, **options)
        return x / (gain * scale)

    return solve


warnings.simplefilter("ignore")
serve(f"scikit-learn {sklearn.__version__}, least-angle regression", prepare)
