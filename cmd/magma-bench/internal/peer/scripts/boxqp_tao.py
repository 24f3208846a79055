"""Box QP, or the minimal surface, by PETSc TAO with hypre's multigrid.

The tolerance bounds the projected gradient's norm. A variant is the method, if not TRON, and the inner tolerance.
"""
import os
import sys
from typing import Callable, Tuple

import numpy as np

from harness import Array, Run, Solver, load, matrix, path, serve
from surface import Surface

# One process needs no MPI daemon and no network.
os.environ.setdefault("OMPI_MCA_ess_singleton_isolated", "1")
os.environ.setdefault("OMPI_MCA_btl", "self")
from petsc4py import PETSc  # type: ignore # noqa: E402


Objective = Callable[[PETSc.TAO, PETSc.Vec, PETSc.Vec], float]


def as_petsc(a: Array) -> PETSc.Mat:
    from scipy.sparse import csr_matrix  # type: ignore
    rows = csr_matrix(a)
    q = PETSc.Mat().createAIJ(rows.shape, csr=(rows.indptr, rows.indices, rows.data), comm=PETSc.COMM_SELF)
    q.assemble()
    return q


def quadratic() -> Tuple[Objective, Callable[..., None], PETSc.Mat]:
    q, c = as_petsc(matrix()), PETSc.Vec().createWithArray(load("c"), comm=PETSc.COMM_SELF)

    def evaluate(_: PETSc.TAO, x: PETSc.Vec, gradient: PETSc.Vec) -> float:
        q.multAdd(x, c, gradient)
        return (x.dot(gradient) + x.dot(c)) / 2

    return evaluate, lambda *_: None, q


def surface(size: int) -> Tuple[Objective, Callable[..., None], PETSc.Mat]:
    film = Surface(round(size**0.5))

    def evaluate(_: PETSc.TAO, x: PETSc.Vec, gradient: PETSc.Vec) -> float:
        area, gradient.array = film.evaluate(x.array_r)
        return area

    def update(_: PETSc.TAO, x: PETSc.Vec, q: PETSc.Mat, __: PETSc.Mat) -> None:
        as_petsc(film.hessian(x.array_r)).copy(q, PETSc.Mat.Structure.SUBSET)

    # At a random point no entry of the Hessian vanishes.
    return evaluate, update, as_petsc(film.hessian(np.random.default_rng(0).random(size)))


def prepare() -> Solver:
    low, high = load("lower"), load("upper")
    evaluate, update, q = quadratic() if path("c.npy").exists() else surface(len(low))
    lower, upper = (PETSc.Vec().createWithArray(np.clip(v, PETSc.NINFINITY, PETSc.INFINITY), comm=PETSc.COMM_SELF)
                    for v in (low, high))

    def solve(run: Run) -> Array:
        x = np.clip(np.zeros(len(low)), low, high)
        run.point = lambda: np.clip(x, low, high)
        options = PETSc.Options()
        options["tao_max_it"] = options["tao_max_funcs"] = 10**9
        tao = PETSc.TAO().create(PETSc.COMM_SELF)
        tao.setType(run.variant.split(",")[0].lower() if "," in run.variant else "tron")
        tao.setObjectiveGradient(evaluate, lower.duplicate())
        tao.setHessian(update, q)
        tao.setVariableBounds(lower, upper)
        tao.setFromOptions()
        inner = tao.getKSP()
        inner.getPC().setType("hypre")
        inner.setTolerances(rtol=float(run.variant.split()[-1]))
        tao.setTolerances(gatol=run.tolerance, grtol=0, gttol=0)
        tao.solve(PETSc.Vec().createWithArray(x, comm=PETSc.COMM_SELF))
        run.iterations = tao.getIterationNumber()
        tao.destroy()
        return x

    return solve


if not PETSc.Sys.hasExternalPackage("hypre"):
    sys.exit("this PETSc was built without hypre")
serve("PETSc {}.{}.{} with hypre, one process".format(*PETSc.Sys.getVersion()), prepare)
