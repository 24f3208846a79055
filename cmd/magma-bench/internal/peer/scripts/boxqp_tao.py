"""Box QP by PETSc TAO's TRON with hypre's multigrid. The tolerance bounds the projected gradient's norm."""
import os
import sys

import numpy as np

from harness import Array, Run, Solver, load, matrix, serve

# One process needs no MPI daemon and no network.
os.environ.setdefault("OMPI_MCA_ess_singleton_isolated", "1")
os.environ.setdefault("OMPI_MCA_btl", "self")
from petsc4py import PETSc  # type: ignore # noqa: E402


def prepare() -> Solver:
    from scipy.sparse import csr_matrix  # type: ignore
    rows = csr_matrix(matrix())
    q = PETSc.Mat().createAIJ(rows.shape, csr=(rows.indptr, rows.indices, rows.data), comm=PETSc.COMM_SELF)
    q.assemble()
    low, high = load("lower"), load("upper")
    c, lower, upper = (PETSc.Vec().createWithArray(np.clip(v, PETSc.NINFINITY, PETSc.INFINITY), comm=PETSc.COMM_SELF)
                       for v in (load("c"), low, high))

    def evaluate(_: PETSc.TAO, x: PETSc.Vec, gradient: PETSc.Vec) -> float:
        q.multAdd(x, c, gradient)
        return (x.dot(gradient) + x.dot(c)) / 2

    def solve(run: Run) -> Array:
        x = np.clip(np.zeros(len(low)), low, high)
        run.point = lambda: np.clip(x, low, high)
        options = PETSc.Options()
        options["tao_max_it"] = options["tao_max_funcs"] = 10**9
        tao = PETSc.TAO().create(PETSc.COMM_SELF)
        tao.setType("tron")
        tao.setObjectiveGradient(evaluate, c.duplicate())
        tao.setHessian(lambda *_: None, q)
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
