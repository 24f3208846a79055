"""The objects that the host knows by handle, and the answers to calls on them."""
import copy
import itertools
import os
from collections.abc import Callable, Mapping

import numpy as np
import scipy.sparse

from . import _decode as decode
from . import _encode as encode
from . import _level_calls as level_calls
from . import magma_pb2 as pb
from ._lent import Host, HostOperator, LentLevel
from ._memory import check_tuple
from ._methods import overrides, require, slips
from ._params import configured
from ._request import Request
from .errors import Fault, Refusal, Unsupported
from .level import Level
from .parts import Coarse, CoarseModel, Operator, Part, Problem, Stepper
from .structure import Matrix, Vector

# The parts of a plugin, by kind and name.
Offer = Mapping[tuple[str, str], type[Part]]

# One problem is loaded at a time, so its instance and its level need no handles of their own.
_LOADED = 1


class Objects:
    def __init__(self, offer: Offer, host: Host) -> None:
        self._offer, self._host = offer, host
        self._handles = itertools.count(_LOADED + 1)
        self._parts: dict[int, Part] = {}
        self._problem = Problem()
        self._finest = Level()
        # The loaded problem's matrix, and where it lies in the shared memory.
        self._stored: tuple[Matrix, pb.Matrix] | None = None
        # The rest last for one epoch. A coarse model has one handle with its level, which it may replace.
        self._epoch = 0
        self._coarse: dict[int, Coarse] = {}
        self._levels: dict[int, Level] = {}
        self._steps: dict[int, tuple[Stepper, Callable[[], Level]]] = {}
        self._lent: dict[int, LentLevel] = {}
        self._answers: dict[int, Callable[[Request], None]] = {
            pb.CONFIGURE: self._configure, pb.LOAD: self._load, pb.SET_UP: self._set_up, pb.STAGE: self._stage,
            pb.EXTEND: self._extend, pb.FINISH: self._finish, pb.BUILD: self._build, pb.MODEL: self._model,
            pb.CENTER: self._center, pb.LIFT: self._lift, pb.NEST: self._nest, pb.INTERPOLATE: self._interpolate,
            pb.SMOOTH_ON: self._bind_step, pb.SOLVE_ON: self._bind_step, pb.STEP: self._step,
            pb.COARSEN: self._coarsen, pb.LINEAR: self._linear, pb.CONTRACTS: self._contracts,
        }

    def answer(self, r: Request) -> None:
        call = r.call
        if call.epoch != self._epoch:
            self._epoch = call.epoch
            self._coarse, self._levels, self._steps, self._lent = {}, {}, {}, {}
        if call.HasField("lent"):
            self._borrow(call.lent)
        if call.op in level_calls.ANSWERS:
            level_calls.ANSWERS[call.op](r, self._level(call.target))
        elif call.op in self._answers:
            self._answers[call.op](r)
        else:
            raise Unsupported

    def _borrow(self, state: pb.Level) -> None:
        if state.handle in self._lent:
            self._lent[state.handle].update(state)
        else:
            self._lent[state.handle] = LentLevel(self._host, state)

    def _level(self, handle: int) -> Level:
        if handle == _LOADED:
            return self._finest
        return self._coarse[handle].level if handle in self._coarse else self._levels[handle]

    def _level_for(self, call: pb.Call) -> Level:
        return self._lent[call.lent.handle] if call.HasField("lent") else self._level(call.level)

    def _configure(self, r: Request) -> None:
        setting = r.call.setting
        try:
            part = configured(self._offer[setting.kind, setting.name], setting.values)
        except Refusal as refusal:
            raise Refusal(f"{setting.kind} {setting.name}: {refusal}") from None
        r.reply.handle = next(self._handles)
        self._parts[r.reply.handle] = part
        if isinstance(part, Operator):
            r.reply.uses.CopyFrom(encode.uses(part.uses))
        if isinstance(part, Problem):
            r.reply.recipes.extend(pb.Recipe(**recipe._asdict()) for recipe in part.recipes)

    # Problems

    def _load(self, r: Request) -> None:
        problem = self._parts[r.call.target]
        assert isinstance(problem, Problem)
        self._stored, r.memory.kept.used = None, 0
        try:
            level = problem.load()
        except OSError as error:
            if error.filename is None:
                raise
            raise Refusal(f"{os.fsdecode(error.filename)}: {error.strerror}") from None
        require(problem, Problem, *(("stage",) if problem.stages else ()))
        self._problem, self._finest = problem, problem if level is None else level
        level_calls.describe(r.memory, _LOADED, self._finest)

    def _set_up(self, r: Request) -> None:
        problem = self._problem
        names = b"".join(str(name).replace("\0", "?").encode(errors="replace") + b"\0" for name in problem.answer_names)
        r.reply.instance.CopyFrom(pb.Instance(
            handle=_LOADED, level=level_calls.describe(r.memory, _LOADED, self._finest),
            size=problem.answer_size, scale=encode.vector(r.memory, problem.answer_scale), names=names,
            details=encode.details(problem.details), stages=problem.stages,
            extend=overrides(problem, Problem, "extend"), finish=overrides(problem, Problem, "finish")))

    def _stage(self, r: Request) -> None:
        r.reply.details.extend(encode.details(self._problem.stage(r.call.count)))
        r.reply.level.CopyFrom(level_calls.describe(r.memory, _LOADED, self._finest))

    def _extend(self, r: Request) -> None:
        r.output(0, "the result of extend", self._problem.extend(r.input(0).copy()))

    def _finish(self, r: Request) -> None:
        r.reply.details.extend(encode.details(self._problem.finish(r.input(0).copy())))

    # Levels

    def _coarsen(self, r: Request) -> None:
        handle = next(self._handles)
        self._levels[handle] = self._level(r.call.target).coarsen(decode.transfer(r.memory, r.call))
        r.reply.level.CopyFrom(level_calls.describe(r.memory, handle, self._levels[handle]))

    def _linear(self, r: Request) -> None:
        model = level_calls.linear_model(self._level(r.call.target))
        if hasattr(model.a, "matvec"):
            a = None
        elif r.call.target == _LOADED:
            a = self._store(model.a)
        else:
            a = encode.matrix(r.memory, model.a)
        r.reply.linear.CopyFrom(encode.linear(r.memory, model, a))

    def _store(self, a: Matrix) -> pb.Matrix:
        """Copy the problem's matrix to the shared memory once, for all of its solves and stages."""
        memory = self._host.memory
        if self._stored is None or self._stored[0] is not a:
            memory.kept.used = 0
            self._stored = a, encode.matrix(memory, a, memory.kept)
            entries = getattr(a, "data", None) if scipy.sparse.issparse(a) else a
            if isinstance(entries, np.ndarray):
                entries.flags.writeable = False  # A later change would go unseen.
        return self._stored[1]

    def _contracts(self, r: Request) -> None:
        target = r.call.target
        faults = level_calls.level_slips(self._level(target))
        if target == _LOADED:
            faults += slips(self._problem, Problem)
        elif target in self._coarse:
            faults += slips(self._coarse[target], Coarse, ("nest", "interpolate"))
        r.reply.details.append(pb.Detail(name="optional methods", text="; ".join(faults)))

    # Operators and coarse models

    def _build(self, r: Request) -> None:
        operator = self._parts[r.call.target]
        assert isinstance(operator, Operator)
        transfer = operator.build(decode.structure(r.memory, r.call.structure))
        r.reply.transfer.CopyFrom(encode.transfer(r.memory, transfer))

    def _model(self, r: Request) -> None:
        call, model = r.call, self._parts[r.call.target]
        assert isinstance(model, CoarseModel)
        operator = HostOperator(self._host, call.operator, decode.uses(call.uses))
        coarse = model.coarsen(self._level_for(call), operator, call.count)
        require(coarse, Coarse, "center", "lift")
        if not hasattr(coarse, "level"):
            raise Fault(f"{type(coarse).__name__}.level must be set by the time that coarsen returns")
        handle = next(self._handles)
        self._coarse[handle] = coarse
        self._report(r, handle)

    def _report(self, r: Request, handle: int) -> None:
        coarse = self._coarse[handle]
        nests = overrides(coarse, Coarse, "nest") and overrides(coarse, Coarse, "interpolate")
        r.reply.count = coarse.evaluations
        r.reply.coarse.CopyFrom(pb.Coarse(
            handle=handle, level=level_calls.describe(r.memory, handle, coarse.level),
            nest=nests, cycles=coarse.cycles, width=coarse.width))

    def _center(self, r: Request) -> None:
        self._start(r, "center", self._coarse[r.call.target].center(r.input(1).copy()))

    def _nest(self, r: Request) -> None:
        self._start(r, "nest", self._coarse[r.call.target].nest())

    def _start(self, r: Request, method: str, start: Vector) -> None:
        self._report(r, r.call.target)
        dim = r.reply.coarse.level.dim
        if dim > r.length(0):
            raise Fault(f"the coarse level has {dim} variables after {method}, and had only {r.length(0)} at set-up")
        r.output(0, f"the start from {method}", start, 0, dim)

    def _lift(self, r: Request) -> None:
        coarse = self._coarse[r.call.target]
        r.output(0, "the direction from lift", coarse.lift(r.input(1), r.input(2)))
        r.reply.count = coarse.evaluations

    def _interpolate(self, r: Request) -> None:
        r.output(0, "the point from interpolate", self._coarse[r.call.target].interpolate(r.input(1)))

    # Smoothers and coarse solvers

    def _bind_step(self, r: Request) -> None:
        call, stepper = r.call, copy.copy(self._parts[r.call.target])
        assert isinstance(stepper, Stepper)
        stepper.set_up(self._level_for(call))
        r.reply.handle = next(self._handles)
        if call.op == pb.SMOOTH_ON:
            r.reply.post = r.reply.handle
        self._steps[r.reply.handle] = stepper, lambda: self._level_for(call)

    def _step(self, r: Request) -> None:
        stepper, level = self._steps[r.call.target]
        result = stepper.improve(level(), r.input(0).copy())
        check_tuple("improve", result, "point", "iterations")
        r.output(0, "the point from improve", result[0])
        r.reply.count = result[1]
