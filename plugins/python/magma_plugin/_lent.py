"""Levels and operators in other processes, which a part reaches through the host."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import _decode as decode
from . import _encode as encode
from . import magma_pb2 as pb
from ._memory import Memory
from .errors import Unsupported
from .level import Certificate, Level, LinearModel, Quadratic
from .losses import Huber, Loss
from .parts import Operator
from .structure import Indices, Matrix, Sparse, Structure, Transfer, Uses, Vector
from .terms import Penalty, Simplex, Term


@dataclass
class Host:
    memory: Memory
    # Sends a reply that is a question, and returns the ANSWER.
    ask: Callable[[pb.Reply], pb.Call]


class HostOperator(Operator):
    def __init__(self, host: Host, handle: int, uses: Uses) -> None:
        self._host, self._handle, self.uses = host, handle, uses

    def build(self, structure: Structure) -> Transfer:
        memory = self._host.memory
        answer = self._host.ask(pb.Reply(callback=self._handle, structure=encode.structure(memory, structure)))
        return decode.transfer(memory, answer)


@dataclass
class Question:
    """A call on a lent level, built up an argument at a time."""

    level: "LentLevel"
    call: pb.Call

    def __post_init__(self) -> None:
        self.memory = self.level.host.memory
        self._mark = self.memory.scratch.used
        self.outputs: list[Vector] = []

    def given(self, values: Vector, length: int, changed: bool = False) -> "Question":
        if np.shape(values) != (length,):
            raise ValueError(f"a vector of shape ({length},) is needed, and not {np.shape(values)}")
        self.call.vectors.append(pb.Vector(array=self.memory.put(values, np.float64), output=changed))
        return self

    def wanting(self, length: int) -> "Question":
        self.call.vectors.append(pb.Vector(array=self.memory.room(length, np.float64), output=True))
        return self

    def send(self) -> "Question":
        """Set reply and outputs, or raise the error."""
        self.call.target = self.level.state.handle
        answer = self.level.host.ask(pb.Reply(ask=self.call))
        self.memory.scratch.used = self._mark
        self.reply = answer.answer
        if answer.HasField("error") or self.reply.HasField("error"):
            raise decode.error(answer.error if answer.HasField("error") else self.reply.error)
        inline = iter(self.reply.vectors)
        for vector in self.call.vectors:
            if vector.output:
                array = vector.array if vector.array.offset != 0 else pb.Array(data=next(inline))
                self.outputs.append(self.memory.copy(array, np.float64))
        return self


class LentLevel(Level):
    """Its attributes and its data are fetched when first read, and again after they have changed."""

    def __init__(self, host: Host, state: pb.Level) -> None:
        self.host = host
        self.state = pb.Level()
        self.update(state)

    def update(self, state: pb.Level) -> None:
        if state.version == 0 or state.version != self.state.version:
            for name, attribute in vars(LentLevel).items():
                if isinstance(attribute, cached_property):
                    vars(self).pop(name, None)
        self.state, self.dim, self.is_quadratic = state, state.dim, state.quadratic

    def question(self, op: pb.Op, *points: Vector, number: float = 0) -> Question:
        question = Question(self, pb.Call(op=op, number=number))
        for point in points:
            question.given(point, self.dim)
        return question

    @cached_property
    def term(self) -> Term:  # type: ignore[override]
        g = self.question(pb.TERM).send().reply.term
        if g.simplex:
            return Simplex()
        return decode.stock_term(self.host.memory, g, self.dim) or LentTerm(self)

    @cached_property
    def lipschitz(self) -> float:  # type: ignore[override]
        return self.question(pb.LIPSCHITZ).send().reply.number if self.state.lipschitz else 0.0

    @cached_property
    def grid(self) -> tuple[int, ...] | None:  # type: ignore[override]
        return self.structure(Uses()).grid

    @cached_property
    def graph(self) -> Sparse | None:  # type: ignore[override]
        return self.structure(Uses(graph=True)).graph

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        answered = self.question(pb.EVAL, x).wanting(self.dim).send()
        return answered.reply.number, answered.outputs[0]

    def value(self, x: Vector) -> float:
        return self.question(pb.EVAL, x).send().reply.number

    def hessian(self, x: Vector) -> Sparse:
        data = self.quadratic()
        if data is not None:
            return data.q
        reply = self.question(pb.HESSIAN, x).send().reply
        if not reply.HasField("matrix"):
            raise Unsupported("the level has no Hessian")
        return decode.sparse(self.host.memory, reply.matrix.sparse)

    def hessian_product(self, x: Vector, v: Vector) -> Vector:
        return self.question(pb.HESSIAN_PRODUCT, x, v).wanting(self.dim).send().outputs[0]

    def certify(self, x: Vector) -> Certificate:
        reply = self.question(pb.CERTIFY, x).send().reply
        return Certificate(reply.number, reply.certificate.kind, reply.certificate.value)

    def confirm(self, x: Vector) -> float:
        return self.question(pb.CONFIRM, x).send().reply.number

    def search(self, x: Vector, d: Vector) -> tuple[Vector, float]:
        answered = self.question(pb.SEARCH).given(x, self.dim, changed=True).given(d, self.dim).send()
        return answered.outputs[0], answered.reply.number

    def difference(self, start: Vector, end: Vector) -> float:
        return self.question(pb.DIFFERENCE, start, end).send().reply.number

    def coarsen(self, transfer: Transfer) -> Level:
        question = self.question(pb.COARSEN)
        question.call.transfer.CopyFrom(encode.transfer(self.host.memory, transfer))
        return LentLevel(self.host, question.send().reply.level)

    def structure(self, uses: Uses) -> Structure:
        question = self.question(pb.STRUCTURE)
        question.call.uses.CopyFrom(encode.uses(uses))
        return decode.structure(self.host.memory, question.send().reply.structure)

    def quadratic(self) -> Quadratic | None:
        return self._quadratic

    def linear(self) -> LinearModel | None:
        return self._linear

    def _seam(self, seam: pb.Level.Seam, op: pb.Op) -> pb.Reply | None:
        try:
            return self.question(op).send().reply if self.state.seam == seam else None
        except Unsupported:
            return None

    @cached_property
    def _quadratic(self) -> Quadratic | None:
        reply, memory = self._seam(pb.Level.QUADRATIC_SEAM, pb.QUADRATIC), self.host.memory
        if reply is None:
            return None
        q, c = decode.sparse(memory, reply.matrix.sparse), memory.copy(reply.array, np.float64)
        box = decode.stock_term(memory, reply.term, self.dim) or Penalty()
        return Quadratic(q, c, box.lower, box.upper, self.grid)

    @cached_property
    def _linear(self) -> LinearModel | None:
        reply = self._seam(pb.Level.LINEAR_SEAM, pb.LINEAR)
        return None if reply is None else LentModel(self, reply.linear)


@dataclass
class LentTerm(Term):
    level: LentLevel

    def value(self, x: Vector) -> float:
        return self.level.question(pb.VALUE, x).send().reply.number

    def prox(self, v: Vector, step: float) -> Vector:
        return self.level.question(pb.PROX, v, number=step).wanting(len(v)).send().outputs[0]

    def near(self, x: Vector) -> Penalty:
        reply = self.level.question(pb.NEAR, x).send().reply
        return decode.penalty(self.level.host.memory, reply.term.penalty, len(x))

    def conjugate(self, v: Vector) -> float:
        return self.level.question(pb.CONJUGATE, v).send().reply.number

    def smoothed(self, x: Vector, mu: float) -> tuple[float, Vector]:
        answered = self.level.question(pb.SMOOTHED, x, number=mu).given(np.zeros(len(x)), len(x), changed=True).send()
        return answered.reply.number, answered.outputs[0]

    def curvature(self, mu: float) -> float:
        return self.level.question(pb.CURVATURE, number=mu).send().reply.number

    def mirror(self, z: Vector, gradient: Vector, step: float) -> tuple[Vector, float]:
        answered = self.level.question(pb.MIRROR, z, gradient, number=step).wanting(len(z)).send()
        return answered.outputs[0], answered.reply.number


@dataclass
class LentLoss(Loss):
    level: LentLevel

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        answered = self.level.question(pb.LOSS).given(z, len(z)).given(b, len(z)).wanting(3 * len(z)).send()
        value, slope, curvature = np.split(answered.outputs[0], 3)
        return value, slope, curvature

    def conjugate(self, u: Vector, b: Vector) -> Vector:
        question = self.level.question(pb.LOSS_CONJUGATE).given(u, len(u)).given(b, len(u))
        return question.wanting(len(u)).send().outputs[0]


class LentModel(LinearModel):
    """Its matrix stays beside the data, as a LinearOperator. Only columns that are asked for are copied."""

    def __init__(self, level: LentLevel, message: pb.Linear) -> None:
        from scipy.sparse.linalg import LinearOperator

        self._level, memory = level, level.host.memory
        rows, cols = message.rows, message.cols
        a = LinearOperator((rows, cols), dtype=np.float64,
                           matvec=lambda x: self._multiply(x, cols, rows, transposed=False),
                           rmatvec=lambda v: self._multiply(v, rows, cols, transposed=True))
        b, weights = memory.copy(message.b, np.float64), decode.vector(memory, message.weights)
        # The host reuses the message's memory at the next question, so the level's term comes last.
        term = decode.penalty(memory, message.penalty, cols) if message.HasField("penalty") else level.term
        super().__init__(a, b, self._loss(message), term, weights, message.intercept)

    def _loss(self, message: pb.Linear) -> Loss:
        if message.loss == pb.Linear.HUBER:
            return Huber(message.width, message.band)
        stock = [family for family, number in encode.STOCK_LOSSES.items() if number == message.loss]
        return stock[0]() if stock else LentLoss(self._level)

    def _multiply(self, v: Vector, length: int, result: int, transposed: bool) -> Vector:
        question = self._level.question(pb.MULTIPLY).given(np.ravel(v), length).wanting(result)
        question.call.count = int(transposed)
        return question.send().outputs[0]

    def columns(self, index: Sequence[int] | Indices) -> Matrix:
        question = self._level.question(pb.COLUMNS)
        question.call.index.CopyFrom(question.memory.put(np.arange(self.dim)[index], np.int64))
        return decode.matrix(question.memory, question.send().reply.matrix)

    def complete(self, z: Vector) -> Vector:
        rest = self._level.dim - self.dim
        if rest == 0:
            return np.empty(0)
        return self._level.question(pb.COMPLETE).given(z, len(self.b)).wanting(rest).send().outputs[0]
