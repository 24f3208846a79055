"""What NumPy does on its BLAS: FISTA for the bucket problem, and a Gram matrix."""
import numpy as np

from harness import Array, Run, Solver, blas, load, matrix, number, serve

POWER_STEPS = 3  # Images are non-negative and alike, so the start is nearly the leading vector.


def fista(a: Array, b: Array, weight: float, run: Run) -> Array:
    """Minimise |Ax + e - b|^2/2 + weight |w|_1 over w = (x, e) from 0, until |y - prox(y)| < tolerance.

    An iteration is two matrix-vector products, and allocates nothing.
    """
    m, n = a.shape
    v = np.ones(n)
    for _ in range(POWER_STEPS):
        v = a.T @ (a @ (v / np.linalg.norm(v)))
    step = 1 / (1.01 * (1 + float(np.linalg.norm(v))))  # |[A I]|^2 = |A|^2 + 1
    w, y, p, work = (np.zeros(n + m) for _ in range(4))
    run.point = lambda: w
    t = 1.0
    while True:
        r = np.dot(a, y[:n], out=work[n:])
        r += y[n:]
        r -= b
        np.dot(a.T, r, out=work[:n])
        work *= -step
        work += y
        np.subtract(work, np.clip(work, -step * weight, step * weight, out=p), out=p)
        run.iterations += 1
        y -= p
        if np.linalg.norm(y) < run.tolerance:
            return p
        previous, t = t, (1 + (1 + 4 * t * t) ** 0.5) / 2
        np.subtract(p, w, out=y)
        y *= (previous - 1) / t
        y += p
        w, p = p, w


def prepare() -> Solver:
    a = matrix()

    def solve(run: Run) -> Array:
        if run.variant == "Gram":
            return (a.T @ a)[-1]  # NumPy sees the transpose, and calls syrk.
        return fista(a, load("b"), number("lambda"), run)

    return solve


serve(f"NumPy {np.__version__} on {blas()}", prepare)
