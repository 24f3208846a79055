"""LASSO by scikit-learn's coordinate descent, called as Lasso.fit calls it but without the input checks."""
import warnings

import numpy as np
import sklearn  # type: ignore
from sklearn.linear_model import LassoCV, lasso_path  # type: ignore

from harness import Array, Run, Solver, serve
from regression import Regression

PATH_STEPS = 10
PATH_TOLERANCE = 1e-4  # Points on the way only serve as warm starts.


def prepare() -> Solver:
    problem = Regression()

    def as_users_do(run: Run) -> Array:
        """Solve a whole path, or cross-validate along it, at the default tolerance."""
        a, b, scale, _ = problem.set_up(run)
        alphas = np.geomspace(problem.alpha_max, problem.alpha, 100)
        if run.variant == "cross-validated":
            return LassoCV(alphas=alphas, cv=10, precompute=True, copy_X=False, n_jobs=-1).fit(a, b).coef_ / scale
        gram = np.ascontiguousarray(a.T @ a)
        return lasso_path(a, b, alphas=alphas, precompute=gram, Xy=a.T @ b, check_input=False)[1][:, -1] / scale

    def solve(run: Run) -> Array:
        if run.variant in ("defaults", "cross-validated"):
            return as_users_do(run)
        a, b, scale, gram = problem.set_up(run)
        x = np.zeros(a.shape[1])
        run.point = lambda: x / scale  # The descent works in place on coef_init.
        stages = [(problem.alpha, run.tolerance)]
        if "path" in run.variant:
            way = np.geomspace(problem.alpha_max, problem.alpha, PATH_STEPS)[1:-1]
            stages = [(alpha, max(run.tolerance, PATH_TOLERANCE)) for alpha in way] + stages
        precompute, xy = (False, None) if gram is None else (gram, a.T @ b)
        order = "random" if "random" in run.variant else "cyclic"
        for alpha, tolerance in stages:
            _, coefficients, _ = lasso_path(
                a, b, alphas=[alpha], coef_init=x, tol=tolerance, max_iter=2**31 - 1, copy_X=False, check_input=False,
                selection=order, random_state=0, precompute=precompute, Xy=xy)
            x[:] = coefficients[:, 0]
        return x / scale

    return solve


warnings.simplefilter("ignore")
serve(f"scikit-learn {sklearn.__version__}, coordinate descent", prepare)
