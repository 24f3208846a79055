"""Levels: the problems, fine and coarse, that the parts work on."""
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .errors import Refusal, Unsupported
from .losses import Loss, Squares
from .structure import Indices, Matrix, Sparse, Structure, Transfer, Uses, Vector
from .terms import Each, Penalty, Term

if TYPE_CHECKING:  # It is slow to import, and few plugins need it.
    from scipy.sparse.linalg import LinearOperator


class Certificate(NamedTuple):
    """The quality of a point. The value is 0 just at a solution; a kind that ends in "duality-gap" is a proof."""

    objective: float
    kind: str
    value: float


class Level:
    """One problem, min f(x) + g(x). It needs dim and evaluate, and all else is optional.

    A vector that a method is given is a read-only view of magma's memory, which changes
    after the call. Copy one that you keep.
    """

    dim: int = 0
    term: Term = Penalty()
    # The gradient of f is affine.
    is_quadratic: bool = False
    # A Lipschitz constant of that gradient, or 0 for none.
    lipschitz: float = 0.0
    # How the variables are related: see Structure.
    grid: tuple[int, ...] | None = None
    graph: Sparse | None = None
    sketch: Vector | None = None
    kinds: NDArray[np.int32] | None = None
    near_null: Vector | None = None

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and its gradient. Outside the domain of f, the value is inf or nan."""
        raise Unsupported

    def value(self, x: Vector) -> float:
        """Return f(x) alone, if that is cheaper."""
        return self.evaluate(x)[0]

    def hessian(self, x: Vector) -> Sparse:
        """Return the Hessian of f. It must store the same entries at every x, zeros too."""
        raise Unsupported

    def hessian_product(self, x: Vector, v: Vector) -> Vector:
        """Return the Hessian of f at x, times v."""
        raise Unsupported

    def certify(self, x: Vector) -> Certificate:
        """Say how near x is to the optimum."""
        raise Unsupported

    def confirm(self, x: Vector) -> float:
        """Return a relative error of x, as the second test of a certificate that is no proof."""
        raise Unsupported

    def search(self, x: Vector, d: Vector) -> tuple[Vector, float]:
        """Return a point along d at which f + g is no higher, and the step to it. A step of 0 rejects d."""
        raise Unsupported

    def difference(self, start: Vector, end: Vector) -> float:
        """Return the rise of f + g from start to end, computed from end - start."""
        raise Unsupported

    def coarsen(self, transfer: Transfer) -> "Level":
        """Return a cheap version of the level in the coarse variables, for the smoothed model."""
        raise Unsupported

    def structure(self, uses: Uses) -> Structure:
        """Return what an operator may know. It may leave out whatever uses does not name."""
        structure = Structure(self.dim, self.grid)
        if uses.graph:
            structure.graph, structure.kinds, structure.near_null = self.graph, self.kinds, self.near_null
        if uses.sketch:
            structure.sketch = self.sketch
        return structure

    def quadratic(self) -> "Quadratic | None":
        """Return Q, c and the bounds as they are now, if the level is a box QP."""
        return None

    def linear(self) -> "LinearModel | None":
        """Return the matrix, the loss and the term as they are now, if the level is a linear model."""
        return None


class Quadratic(Level):
    """x'qx / 2 + c'x within bounds, for a symmetric, positive semidefinite q.

    magma takes the data, and treats them as those of boxqp. It then calls no method.
    """

    is_quadratic = True

    def __init__(self, q: Matrix, c: Vector, lower: Each = -np.inf, upper: Each = np.inf,
                 grid: tuple[int, ...] | None = None) -> None:
        self.q, self.c = Sparse(q), np.asarray(c)
        if self.c.ndim != 1 or self.q.shape != (len(self.c), len(self.c)):
            raise Refusal(f"q has shape {self.q.shape} and c {self.c.shape}; q must be square, with a row for each c")
        self.dim, self.term, self.grid = len(self.c), Penalty(lower=lower, upper=upper), grid

    def quadratic(self) -> "Quadratic":
        return self


class LinearModel(Level):
    """The sum of weights * loss(a @ x + intercept, b), plus a separable term.

    magma takes the data, and treats them as those of lasso. It then calls only a loss or a
    term of your own, and the products of a LinearOperator. It reads a problem's stored matrix
    once, which is read-only from then on: to change it in a stage, assign another.
    """

    def __init__(self, a: "Matrix | LinearOperator", b: Vector, loss: Loss = Squares(), term: Term = Penalty(),
                 weights: Vector | None = None, intercept: bool = False) -> None:
        self.a = a if hasattr(a, "matvec") or scipy.sparse.issparse(a) else np.asarray(a)
        self.b = np.asarray(b)
        if len(self.a.shape) != 2 or self.b.shape != self.a.shape[:1]:
            raise Refusal(f"a has shape {self.a.shape} and b {self.b.shape}; a needs a row for each entry of b")
        self.dim, self.loss, self.term, self.weights, self.intercept = self.a.shape[1], loss, term, weights, intercept

    def linear(self) -> "LinearModel":
        return self

    def columns(self, index: Sequence[int] | Indices) -> Matrix:
        """Return those columns of a. Of a LinearOperator, each costs a product."""
        if isinstance(self.a, np.ndarray):
            return self.a[:, index]
        if scipy.sparse.issparse(self.a):
            return Sparse(self.a)[:, index]
        columns = np.empty((len(self.b), len(index)), order="F")
        for k, j in enumerate(index):
            columns[:, k] = self.a @ np.eye(1, self.dim, j)[0]
        return columns

    def complete(self, z: Vector) -> Vector:
        """Return the best values, for the fitted values z, of any variables after the columns, as bucket has."""
        return np.empty(0)
