"""The least |x|_1 + |e|_1 with Ax + e = b, by the dual augmented Lagrangian method.

It is that of Yang, Zhou, Ganesh, Sastry and Ma (IEEE Trans. Image Process. 22, 2013), with each y exact.
A variant gives the penalty on e, as a multiple of the mean of |b|, and that on x as a multiple of this.
It is told the optimum, and stops as soon as x with its best e is within the tolerance of that.
"""
import numpy as np

from harness import Array, Run, Solver, blas, load, matrix, number, serve

STEP = 1.618  # The longest step of the multipliers that is known to converge.
CHECK_EVERY = 20


def dalm(a: Array, b: Array, optimum: float, run: Run) -> Array:
    """An iteration is two products with A, since the system for y is solved through the Gram matrix."""
    m, n = a.shape
    of_mean, ratio = (float(word) for word in run.variant.split(","))
    on_e = of_mean * float(np.abs(b).mean())
    on_x = ratio * on_e
    inverse = np.linalg.inv(np.eye(n) + ratio * (a.T @ a))
    x, aty, e, y = np.zeros(n), np.zeros(n), np.zeros(m), np.zeros(m)
    run.point = lambda: x
    while True:
        of_x, of_e = np.clip(aty + x / on_x, -1, 1), np.clip(y + e / on_e, -1, 1)
        p, q = of_x - x / on_x, of_e + (b - e) / on_e
        aty = p + inverse @ (a.T @ q - p)
        y = q + a @ (ratio * (p - aty))
        x += STEP * on_x * (aty - of_x)
        e += STEP * on_e * (y - of_e)
        run.iterations += 1
        if run.iterations % CHECK_EVERY == 0:
            if np.abs(x).sum() + np.abs(b - a @ x).sum() <= optimum * (1 + run.tolerance):
                return x


def prepare() -> Solver:
    a, b = matrix(), load("b")
    return lambda run: dalm(a, b, number("optimum"), run)


serve(f"NumPy {np.__version__} on {blas()}", prepare)
