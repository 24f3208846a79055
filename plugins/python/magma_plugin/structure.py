"""What an operator is told of a level, and what it returns."""
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
# magma takes any of SciPy's sparse formats, and gives this one.
Sparse: TypeAlias = scipy.sparse.csc_array
Matrix: TypeAlias = NDArray[np.float64] | Sparse


@dataclass(frozen=True)
class Uses:
    """The parts of a Structure that are made only on request."""

    graph: bool = False
    sketch: bool = False
    scores: bool = False


@dataclass
class Structure:
    """How the variables of a level are related."""

    # The number of leading variables to coarsen. Any others pass to the coarse level unchanged.
    size: int
    # The shape of the grid that they lie on, in NumPy's order.
    grid: tuple[int, ...] | None = None
    # A symmetric matrix of their couplings.
    graph: Sparse | None = None
    # A short column for each, whose inner products are near those of the problem's columns.
    sketch: Vector | None = None
    # Their ranks at the current point: above 1 a variable violates optimality, and at inf it is in use.
    scores: Vector | None = None
    # The coarse size that the model would like, or 0.
    target: int = 0
    # For a system, with the graph: the unknown that each variable is, and columns of little energy.
    kinds: NDArray[np.int32] | None = None
    near_null: Vector | None = None
    # Cycles on an earlier hierarchy from this operator were slow.
    slow: bool = False


@dataclass
class Transfer:
    """A prolongation p, with a row for each fine variable. The restriction is sigma p'."""

    p: Sparse
    sigma: float = 1.0
    # These describe the coarse variables, as in a Structure.
    grid: tuple[int, ...] | None = None
    kinds: NDArray[np.int32] | None = None
    near_null: Vector | None = None

    def padded(self, dim: int) -> Sparse:
        """Return p for a level of dim variables, of which those after its rows pass unchanged."""
        rest = dim - self.p.shape[0]
        if rest == 0:
            return Sparse(self.p)
        return Sparse(scipy.sparse.block_diag([self.p, scipy.sparse.identity(rest)]))
