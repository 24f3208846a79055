"""Write a magma plugin in Python.

    import magma_plugin as magma

    class Bowl(magma.Problem):
        \"\"\"the nearest point with no negative entry\"\"\"
        dim = 3
        term = magma.Penalty(lower=0)

        def evaluate(self, x):
            r = x - [1, -2, 3]
            return r @ r / 2, r

    magma.serve({"bowl": Bowl})

Saved as an executable named magma-plugin-bowl on MAGMA_PLUGIN_PATH, that answers
"magma solve bowl". The manual's page is docs/python.md.
"""
from ._server import serve
from .errors import Coarsest, Ending, Refusal, Skip, Unsupported
from .level import Certificate, Level, LinearModel, Quadratic
from .losses import Huber, Logistic, Loss, Poisson, Squares
from .parts import Coarse, CoarseModel, CoarseSolver, Details, Operator, Problem, Recipe, Smoother
from .structure import Matrix, Sparse, Structure, Transfer, Uses, Vector
from .terms import Penalty, Simplex, Term

__all__ = [
    "Certificate", "Coarse", "CoarseModel", "CoarseSolver", "Coarsest", "Details", "Ending", "Huber", "Level",
    "LinearModel", "Logistic", "Loss", "Matrix", "Operator", "Penalty", "Poisson", "Problem", "Quadratic", "Recipe",
    "Refusal", "Simplex", "Skip", "Smoother", "Sparse", "Squares", "Structure", "Term", "Transfer", "Unsupported",
    "Uses", "Vector", "serve",
]
