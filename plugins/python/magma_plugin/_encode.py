"""Python's objects as messages."""
import operator

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import magma_pb2 as pb
from ._memory import Heap, Memory, real_number
from ._methods import overrides
from .errors import Coarsest, Ending, Fault, Skip, Unsupported
from .level import LinearModel
from .losses import Huber, Logistic, Loss, Poisson, Squares
from .parts import Details
from .structure import Matrix, Sparse, Structure, Transfer, Uses, Vector
from .terms import Penalty, Simplex, Term

STOCK_LOSSES: dict[type[Loss], pb.Linear.Loss] = {
    Squares: pb.Linear.SQUARES, Huber: pb.Linear.HUBER, Logistic: pb.Linear.LOGISTIC, Poisson: pb.Linear.POISSON,
}
_EACH_VARIABLE = ("l1", "l2", "slope", "center", "lower", "upper")


def text(words: str) -> str:
    """Make words fit for a string field, which a file's name may not be."""
    return words.encode(errors="replace").decode()


def error(cause: Exception) -> pb.Error:
    """Encode an exception of magma's own. Any other kind stands for bad input."""
    message = text(str(cause))
    if isinstance(cause, Ending):
        explained = f"{cause.status}: {message}" if message and not message.startswith(cause.status) else message
        return pb.Error(kind=pb.Error.STATUS, status=cause.status, message=explained)
    kinds = {Skip: pb.Error.SKIP, Coarsest: pb.Error.COARSEST, Unsupported: pb.Error.UNSUPPORTED}
    kind = next((kind for family, kind in kinds.items() if isinstance(cause, family)), pb.Error.OTHER)
    return pb.Error(kind=kind, message=message)


def details(facts: Details | None) -> list[pb.Detail]:
    return [
        pb.Detail(name=name, text=text(value)) if isinstance(value, str)
        else pb.Detail(name=name, value=real_number(f"the detail {name}", value))
        for name, value in (facts or {}).items()
    ]


def uses(wanted: Uses) -> pb.Uses:
    return pb.Uses(graph=wanted.graph, sketch=wanted.sketch, scores=wanted.scores)


def vector(memory: Memory, values: Vector | None) -> pb.Array | None:
    return None if values is None else memory.put(values, np.float64)


def sparse(memory: Memory, a: Matrix, heap: Heap | None = None) -> pb.Sparse:
    if not scipy.sparse.issparse(a) and np.ndim(a) != 2:
        raise Fault(f"a matrix is needed, and not a {type(a).__name__} of shape {np.shape(a)}")
    columns = Sparse(a)
    if not columns.has_canonical_format:
        columns = columns.copy()
        columns.sum_duplicates()
    return pb.Sparse(
        rows=columns.shape[0], cols=columns.shape[1], ptr=memory.put(columns.indptr, np.int64, heap),
        index=memory.put(columns.indices, np.int32, heap), value=memory.put(columns.data, np.float64, heap))


def dense(memory: Memory, a: Vector, heap: Heap | None = None) -> pb.Dense:
    if a.ndim != 2:
        raise Fault(f"a matrix is needed, and not an array of shape {a.shape}")
    by_row = not a.flags.f_contiguous
    value = memory.put(a if by_row else a.T, np.float64, heap)
    return pb.Dense(rows=a.shape[0], cols=a.shape[1], by_row=by_row, value=value)


def matrix(memory: Memory, a: Matrix, heap: Heap | None = None) -> pb.Matrix:
    if scipy.sparse.issparse(a):
        return pb.Matrix(sparse=sparse(memory, a, heap))
    return pb.Matrix(dense=dense(memory, np.asarray(a), heap))


def _grid(shape: tuple[int, ...] | None) -> list[int]:
    return [] if shape is None else [operator.index(size) for size in shape]


def _unknowns(memory: Memory, kinds: NDArray[np.int32] | None, near_null: Vector | None) -> pb.Unknowns:
    return pb.Unknowns(
        kinds=None if kinds is None else memory.put(kinds, np.int32),
        near_null=None if near_null is None else dense(memory, near_null))


def structure(memory: Memory, s: Structure) -> pb.Structure:
    return pb.Structure(
        size=s.size, grid=_grid(s.grid), scores=vector(memory, s.scores), target=s.target, slow=s.slow,
        graph=None if s.graph is None else sparse(memory, s.graph),
        sketch=None if s.sketch is None else dense(memory, np.asfortranarray(s.sketch)),
        unknowns=_unknowns(memory, s.kinds, s.near_null))


def transfer(memory: Memory, t: Transfer) -> pb.Transfer:
    if not isinstance(t, Transfer):
        raise Fault(f"build must return a Transfer, and returned a {type(t).__name__}")
    return pb.Transfer(p=sparse(memory, t.p), sigma=real_number("sigma", t.sigma), grid=_grid(t.grid),
                       unknowns=_unknowns(memory, t.kinds, t.near_null))


def _in_use(p: Penalty) -> set[str]:
    """Return the fields of p that are not at their defaults."""
    used = {name for name in _EACH_VARIABLE if np.any(np.not_equal(getattr(p, name), getattr(Penalty, name)))}
    return used | {"groups"} if len(p.groups) > 0 else used


def penalty(memory: Memory, p: Penalty, dim: int) -> pb.Penalty:
    p.validate(dim)
    message = pb.Penalty(**{name: memory.put(getattr(p, name), np.float64) for name in _in_use(p) - {"groups"}})
    if len(p.groups) > 0:
        message.group_sizes.CopyFrom(memory.put([len(group) for group in p.groups], np.int64))
        message.group_members.CopyFrom(memory.put(np.concatenate(p.groups), np.int64))
        message.group_weights.CopyFrom(memory.put(p.group_weights, np.float64))
    return message


def box(memory: Memory, p: Term, dim: int) -> pb.Term:
    if type(p) is not Penalty or not _in_use(p) <= {"lower", "upper"}:
        raise Fault("the term of a Quadratic must be bounds alone")
    p.validate(dim)
    sides = {name: memory.put(np.broadcast_to(getattr(p, name), dim), np.float64) for name in _in_use(p)}
    return pb.Term(kind=pb.Term.BOX, lower=sides.get("lower"), upper=sides.get("upper"))


def term(memory: Memory, g: Term, dim: int) -> pb.Term:
    """Encode a Penalty as the simplest stock term that it is. Any other term is opaque, a subclass too."""
    if type(g) is not Penalty:
        separable = overrides(g, Term, "near") and overrides(g, Term, "conjugate")
        smoothable = overrides(g, Term, "smoothed") and overrides(g, Term, "curvature")
        return pb.Term(kind=pb.Term.OPAQUE, separable=separable, smoothable=smoothable,
                       mirrored=overrides(g, Term, "mirror"), simplex=type(g) is Simplex)
    used = _in_use(g)
    if used <= {"l1"} and np.ndim(g.l1) == 0:
        g.validate(dim)
        return pb.Term(kind=pb.Term.L1, l1=float(g.l1))
    if used == {"lower"} and not np.any(g.lower):
        g.validate(dim)
        return pb.Term(kind=pb.Term.NON_NEGATIVE)
    if used <= {"lower", "upper"}:
        return box(memory, g, dim)
    return pb.Term(kind=pb.Term.OPAQUE, penalty=penalty(memory, g, dim))


def linear(memory: Memory, model: LinearModel, a: pb.Matrix | None) -> pb.Linear:
    """Encode a model, given its matrix if that is stored."""
    rows, cols = model.a.shape
    message = pb.Linear(
        rows=rows, cols=cols, a=a, entries=rows * cols, b=vector(memory, model.b),
        weights=vector(memory, model.weights), intercept=model.intercept,
        loss=STOCK_LOSSES.get(type(model.loss), pb.Linear.OWN))
    if isinstance(model.loss, Huber):
        message.width, message.band = model.loss.width, model.loss.band
    return message
