"""l1-penalised logistic regression by LIBLINEAR.

Scaling the columns and converting them to its format are off the clock.
"""
import numpy as np
from scipy.sparse import csr_matrix  # type: ignore

from harness import Array, Run, Solver, load, matrix, number, serve

try:
    from liblinear import liblinearutil  # type: ignore
except ImportError:
    # Releases before 2.40 have another layout, and want a part of NumPy from SciPy.
    import liblinearutil  # type: ignore
    import scipy  # type: ignore
    scipy.ctypeslib = np.ctypeslib


def prepare() -> Solver:
    a, b = matrix(), load("b")
    columns = a.shape[1]
    scale, options = np.ones(columns), ""
    if number("standardize"):
        scale = a.std(axis=0)
        scale[scale == 0] = 1
        a, options = (a - a.mean(axis=0)) / scale, " -B 1e4"  # an intercept, all but unpenalised
    problem = liblinearutil.problem(b, csr_matrix(a))

    def solve(run: Run) -> Array:
        model = liblinearutil.train(problem, f"-q -s 6 -c {1 / number('lambda')!r} -e {run.tolerance!r}{options}")
        x = np.ctypeslib.as_array(model.w, (model.nr_feature,))
        return model.label[0] * np.pad(x, (0, columns - len(x))) / scale

    return solve


serve("LIBLINEAR, by its Python interface", prepare)
