"""Messages as Python's objects. These have copies of the arrays, so a part may keep them."""
import numpy as np
from numpy.typing import NDArray

from . import magma_pb2 as pb
from ._memory import Memory
from .errors import Coarsest, Ending, Refusal, Skip, Unsupported
from .structure import Indices, Matrix, Sparse, Structure, Transfer, Uses, Vector
from .terms import Each, Penalty


def error(message: pb.Error) -> Exception:
    if message.kind == pb.Error.STATUS:
        return Ending(message.status, message.message)
    kinds = {pb.Error.SKIP: Skip, pb.Error.COARSEST: Coarsest, pb.Error.UNSUPPORTED: Unsupported}
    return kinds.get(message.kind, Refusal)(message.message)


def uses(message: pb.Uses) -> Uses:
    return Uses(message.graph, message.sketch, message.scores)


def vector(memory: Memory, array: pb.Array) -> Vector | None:
    return memory.copy(array, np.float64) if array.length > 0 else None


def sparse(memory: Memory, a: pb.Sparse) -> Sparse:
    arrays = memory.copy(a.value, np.float64), memory.copy(a.index, np.int32), memory.copy(a.ptr, np.int64)
    return Sparse(arrays, shape=(a.rows, a.cols))


def dense(memory: Memory, a: pb.Dense) -> Vector:
    values = memory.copy(a.value, np.float64)
    return values.reshape(a.rows, a.cols) if a.by_row else values.reshape(a.cols, a.rows).T


def matrix(memory: Memory, a: pb.Matrix) -> Matrix:
    return sparse(memory, a.sparse) if a.HasField("sparse") else dense(memory, a.dense)


def _unknowns(memory: Memory, u: pb.Unknowns) -> tuple[NDArray[np.int32] | None, Vector | None]:
    kinds = memory.copy(u.kinds, np.int32) if u.HasField("kinds") else None
    return kinds, dense(memory, u.near_null) if u.HasField("near_null") else None


def structure(memory: Memory, s: pb.Structure) -> Structure:
    kinds, near_null = _unknowns(memory, s.unknowns)
    return Structure(
        size=s.size, grid=tuple(s.grid) or None, scores=vector(memory, s.scores), target=s.target, slow=s.slow,
        graph=sparse(memory, s.graph) if s.HasField("graph") else None,
        sketch=dense(memory, s.sketch) if s.HasField("sketch") else None, kinds=kinds, near_null=near_null)


def transfer(memory: Memory, call: pb.Call) -> Transfer:
    """Return the transfer that a call carries, or raise the error in its place."""
    if call.HasField("error"):
        raise error(call.error)
    t = call.transfer
    return Transfer(sparse(memory, t.p), t.sigma, tuple(t.grid) or None, *_unknowns(memory, t.unknowns))


def _each(memory: Memory, array: pb.Array, default: float, count: int) -> Each:
    values = memory.view(array, np.float64)
    if len(values) == 0:
        return default
    # A level that has shrunk may keep its longer arrays.
    return float(values[0]) if len(values) == 1 else values[:count].copy()


def _groups(memory: Memory, sizes: pb.Array, members: pb.Array) -> list[Indices]:
    ends = np.cumsum(memory.view(sizes, np.int64))
    return np.split(memory.copy(members, np.int64), ends)[:-1]


def penalty(memory: Memory, p: pb.Penalty, dim: int) -> Penalty:
    groups = _groups(memory, p.group_sizes, p.group_members)
    return Penalty(
        l1=_each(memory, p.l1, 0, dim), l2=_each(memory, p.l2, 0, dim),
        slope=_each(memory, p.slope, 0, dim), center=_each(memory, p.center, 0, dim),
        lower=_each(memory, p.lower, -np.inf, dim), upper=_each(memory, p.upper, np.inf, dim),
        groups=groups, group_weights=_each(memory, p.group_weights, 0, len(groups)))


def stock_term(memory: Memory, g: pb.Term, dim: int) -> Penalty | None:
    """Return the Penalty that g equals, or None if it is opaque."""
    if g.HasField("penalty"):
        return penalty(memory, g.penalty, dim)
    if g.kind in (pb.Term.L1, pb.Term.ELASTIC_NET):
        return Penalty(l1=g.l1, l2=g.l2)
    if g.kind == pb.Term.WEIGHTED_L1:
        return Penalty(l1=_each(memory, g.weights, 0, dim))
    if g.kind == pb.Term.GROUP_L2:
        return Penalty(groups=_groups(memory, g.group_sizes, g.group_members), group_weights=g.l1)
    if g.kind == pb.Term.BOX:
        return Penalty(lower=_each(memory, g.lower, -np.inf, dim), upper=_each(memory, g.upper, np.inf, dim))
    if g.kind == pb.Term.NON_NEGATIVE:
        return Penalty(lower=0.0)
    return None
