"""Answers the host's calls on this plugin's levels."""
import math
import operator
from collections.abc import Callable

import numpy as np

from . import _decode as decode
from . import _encode as encode
from . import magma_pb2 as pb
from ._memory import Memory, check_tuple, real_number, real_vector
from ._methods import overrides, require, slips
from ._request import Request
from .errors import Fault, Unsupported
from .level import Level, LinearModel, Quadratic
from .losses import Loss
from .terms import Penalty, Term

# The host makes a declared level from its data, so it would pass over these.
_UNUSED_IF_DECLARED = ("evaluate", "value", "hessian", "hessian_product", "certify", "confirm", "search", "difference")


def describe(memory: Memory, handle: int, level: Level) -> pb.Level:
    """Say what a level offers, or how it is none."""
    declared = isinstance(level, (Quadratic, LinearModel))
    require(level, Level, *(() if declared else ("evaluate",)))
    dim = operator.index(level.dim)
    if dim < 1:
        raise Fault(f"{type(level).__name__}.dim is {dim}; set it to the number of variables")
    require(level.term, Term, "value", "prox")

    def has(method: str) -> bool:
        return overrides(level, Level, method)

    if declared and any(map(has, _UNUSED_IF_DECLARED)):
        raise Fault(f"{type(level).__name__} is solved from its data, so its own methods would never be called")
    message = pb.Level(
        handle=handle, dim=dim, declared=declared, quadratic=bool(level.is_quadratic), lipschitz=True, structure=True,
        certify=has("certify"), confirm=has("confirm"), search=has("search"), difference=has("difference"),
        coarsen=has("coarsen"), hessian=has("hessian"), hessian_product=has("hessian_product"), contracts=True,
        term=encode.term(memory, level.term, dim))
    if has("quadratic"):
        message.seam = pb.Level.QUADRATIC_SEAM
    elif has("linear"):
        message.seam = pb.Level.LINEAR_SEAM
    return message


def level_slips(level: Level) -> list[str]:
    faults = slips(level, Level)
    if type(level.term) is not Penalty:
        faults += slips(level.term, Term, ("near", "conjugate"), ("smoothed", "curvature"))
    if isinstance(level, LinearModel):
        faults += slips(level.loss, Loss)
    return faults


def _evaluate(r: Request, level: Level) -> None:
    if not r.has(1) and overrides(level, Level, "value"):
        r.reply.number = real_number("the result of value", level.value(r.input(0)))
        return
    result = level.evaluate(r.input(0))
    check_tuple("evaluate", result, "value", "gradient")
    r.reply.number = real_number("the value from evaluate", result[0])
    if r.has(1):
        is_outside = not math.isfinite(r.reply.number)
        r.output(1, "the gradient from evaluate", np.full(r.length(1), np.nan) if is_outside else result[1])


def _lipschitz(r: Request, level: Level) -> None:
    r.reply.number = real_number("lipschitz", level.lipschitz)


def _certify(r: Request, level: Level) -> None:
    result = level.certify(r.input(0))
    check_tuple("certify", result, "objective", "kind", "value")
    objective, kind, value = result
    r.reply.number = real_number("the objective from certify", objective)
    r.reply.certificate.CopyFrom(pb.Certificate(kind=kind, value=real_number("the certificate", value)))


def _confirm(r: Request, level: Level) -> None:
    r.reply.number = real_number("the result of confirm", level.confirm(r.input(0)))


def _search(r: Request, level: Level) -> None:
    result = level.search(r.input(0), r.input(1))
    check_tuple("search", result, "point", "step")
    r.output(0, "the point from search", result[0])
    r.reply.number = real_number("the step from search", result[1])


def _difference(r: Request, level: Level) -> None:
    r.reply.number = real_number("the result of difference", level.difference(r.input(0), r.input(1)))


def _structure(r: Request, level: Level) -> None:
    r.reply.structure.CopyFrom(encode.structure(r.memory, level.structure(decode.uses(r.call.uses))))


def _hessian(r: Request, level: Level) -> None:
    r.reply.matrix.sparse.CopyFrom(encode.sparse(r.memory, level.hessian(r.input(0))))


def _hessian_product(r: Request, level: Level) -> None:
    r.output(2, "the result of hessian_product", level.hessian_product(r.input(0), r.input(1)))


def _term(r: Request, level: Level) -> None:
    r.reply.term.CopyFrom(encode.term(r.memory, level.term, level.dim))


def _term_value(r: Request, level: Level) -> None:
    r.reply.number = real_number("the term's value", level.term.value(r.input(0)))


def _prox(r: Request, level: Level) -> None:
    r.output(1, "the result of prox", level.term.prox(r.input(0), r.call.number))


def _smoothed(r: Request, level: Level) -> None:
    result = level.term.smoothed(r.input(0), r.call.number)
    check_tuple("smoothed", result, "value", "gradient")
    r.reply.number = real_number("the value from smoothed", result[0])
    if r.has(1):
        what = "the gradient from smoothed"
        r.output(1, what, r.input(1) + real_vector(what, result[1], r.length(1)))


def _curvature(r: Request, level: Level) -> None:
    r.reply.number = real_number("the term's curvature", level.term.curvature(r.call.number))


def _near(r: Request, level: Level) -> None:
    near = level.term.near(r.input(0))
    require(near, Penalty)
    r.reply.term.penalty.CopyFrom(encode.penalty(r.memory, near, r.length(0)))


def _conjugate(r: Request, level: Level) -> None:
    r.reply.number = real_number("the term's conjugate", level.term.conjugate(r.input(0)))


def _mirror(r: Request, level: Level) -> None:
    result = level.term.mirror(r.input(0), r.input(1), r.call.number)
    check_tuple("mirror", result, "point", "divergence")
    r.output(2, "the point from mirror", result[0])
    r.reply.number = real_number("the divergence from mirror", result[1])


def _quadratic(r: Request, level: Level) -> None:
    data = level.quadratic()
    if data is None:
        raise Unsupported
    r.reply.matrix.sparse.CopyFrom(encode.sparse(r.memory, data.q))
    r.reply.array.CopyFrom(r.memory.put(data.c, np.float64))
    r.reply.term.CopyFrom(encode.box(r.memory, data.term, data.dim))


def linear_model(level: Level) -> LinearModel:
    model = level.linear()
    if model is None:
        raise Unsupported
    require(model.loss, Loss, *(() if type(model.loss) in encode.STOCK_LOSSES else ("evaluate", "conjugate")))
    return model


def _multiply(r: Request, level: Level) -> None:
    a = linear_model(level).a
    r.output(1, "the matrix's product", (a.T if r.call.count == 1 else a) @ r.input(0))


def _columns(r: Request, level: Level) -> None:
    columns = linear_model(level).columns(r.memory.copy(r.call.index, np.int64))
    r.reply.matrix.CopyFrom(encode.matrix(r.memory, columns))


def _loss(r: Request, level: Level) -> None:
    names, rows = ("values", "slopes", "curvatures"), r.length(0)
    result = linear_model(level).loss.evaluate(r.input(0), r.input(1))
    check_tuple("the loss's evaluate", result, *names)
    for k, name in enumerate(names):
        r.output(2, f"the loss's vector of {name}", result[k], k * rows, rows)


def _loss_conjugate(r: Request, level: Level) -> None:
    r.output(2, "the loss's conjugate", linear_model(level).loss.conjugate(r.input(0), r.input(1)))


ANSWERS: dict[int, Callable[[Request, Level], None]] = {
    pb.EVAL: _evaluate, pb.LIPSCHITZ: _lipschitz, pb.CERTIFY: _certify, pb.CONFIRM: _confirm, pb.SEARCH: _search,
    pb.DIFFERENCE: _difference, pb.STRUCTURE: _structure, pb.HESSIAN: _hessian, pb.HESSIAN_PRODUCT: _hessian_product,
    pb.TERM: _term, pb.VALUE: _term_value, pb.PROX: _prox, pb.SMOOTHED: _smoothed, pb.CURVATURE: _curvature,
    pb.NEAR: _near, pb.CONJUGATE: _conjugate, pb.MIRROR: _mirror, pb.QUADRATIC: _quadratic,
    pb.MULTIPLY: _multiply, pb.COLUMNS: _columns, pb.LOSS: _loss, pb.LOSS_CONJUGATE: _loss_conjugate,
}
