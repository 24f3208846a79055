"""Robust PCA by the inexact augmented Lagrangian method (Lin, Chen and Ma, arXiv 1009.5055).

A variant is "SVD, RHO": how the singular values are found, and the factor by which the penalty grows.
"""
from typing import Callable, Tuple

import numpy as np

from harness import Array, Run, Solver, blas, load, serve

Factors = Tuple[Array, Array]
Shrink = Callable[[Array, float], Factors]

POWER_STEPS = 3
FIRST_PENALTY = 1.25  # over the spectral norm, as in the paper
FIRST_RANK, MARGIN = 24, 4  # as magma has them


def full(z: Array, threshold: float) -> Factors:
    """LAPACK's SVD, as most published NumPy code has it."""
    u, s, vt = np.linalg.svd(z, full_matrices=False)
    rank = int((s > threshold).sum())
    return u[:, :rank] * (s[:rank] - threshold), vt[:rank]


def gram(z: Array, threshold: float) -> Factors:
    """The eigenvectors of z'z."""
    squares, v = np.linalg.eigh(z.T @ z)
    kept = squares > threshold**2
    return (z @ v[:, kept]) * (1 - threshold / np.sqrt(squares[kept])), v[:, kept].T


class Subspace:
    """One step of subspace iteration from the last singular vectors, which is magma's own way."""

    def __init__(self, cols: int) -> None:
        self.random = np.random.default_rng(1)
        self.basis = self.random.standard_normal((cols, min(cols, FIRST_RANK)))

    def __call__(self, z: Array, threshold: float) -> Factors:
        q = np.linalg.qr(z @ self.basis)[0]
        u, s, vt = np.linalg.svd(q.T @ z, full_matrices=False)
        rank, cols = int((s > threshold).sum()), z.shape[1]
        size = min(cols, 2 * rank if rank == len(s) else rank + MARGIN)
        self.basis = np.hstack([vt[:size].T, self.random.standard_normal((cols, max(0, size - len(s))))])
        return q @ (u[:, :rank] * (s[:rank] - threshold)), vt[:rank]


def spectral_norm(m: Array) -> float:
    v = np.random.default_rng(1).standard_normal(m.shape[1])
    for _ in range(POWER_STEPS):
        v = m.T @ (m @ (v / np.linalg.norm(v)))
    return float(np.linalg.norm(v)) ** 0.5


def ialm(m: Array, shrink: Shrink, growth: float, run: Run) -> Array:
    """Return L, to be read by columns, once |M - L - S| is within the tolerance of |M|.

    But for the SVD, no iteration allocates a large array.
    """
    weight, size, norm = max(m.shape) ** -0.5, np.linalg.norm(m), spectral_norm(m)
    threshold = norm / FIRST_PENALTY  # the reciprocal of the penalty
    multiplier = m * (threshold / max(norm, max(m.max(), -m.min()) / weight))  # over the penalty
    low, z = np.zeros_like(m), np.empty_like(m)
    run.point = lambda: low.T
    while True:
        # M - S + Y/mu, for the best S, is L + clip(M - L + Y/mu).
        np.subtract(m, low, out=z)
        z += multiplier
        np.clip(z, -weight * threshold, weight * threshold, out=z)
        z += low
        np.matmul(*shrink(z, threshold), out=low)
        z -= low
        multiplier -= z
        run.iterations += 1
        if np.linalg.norm(multiplier) <= run.tolerance * size:
            return low.T
        np.divide(z, growth, out=multiplier)
        threshold /= growth


def prepare() -> Solver:
    m = np.ascontiguousarray(load("A"))

    def solve(run: Run) -> Array:
        name, growth = run.variant.split(", ")
        ways: dict[str, Shrink] = {"full": full, "Gram": gram, "subspace": Subspace(m.shape[1])}
        return ialm(m, ways[name], float(growth), run)

    return solve


serve(f"NumPy {np.__version__} on {blas()}", prepare)
