"""The conversation with one host."""
import hmac
import os
import queue
from collections.abc import Iterator

import grpc

from . import _encode as encode
from . import _log as log
from . import magma_pb2 as pb
from ._lent import Host
from ._memory import Memory
from ._objects import Objects, Offer
from ._request import Request
from .errors import Coarsest, Ending, Fault, Refusal, Skip, Unsupported

VERSION = 1

# The exceptions that are an answer to each call. Those not listed may be unsupported, and any may end the solve.
_MEANT: dict[int, tuple[type[Exception], ...]] = {
    **dict.fromkeys((pb.CONFIGURE, pb.LOAD, pb.SET_UP, pb.STAGE, pb.FINISH, pb.SMOOTH_ON, pb.SOLVE_ON), (Refusal,)),
    **dict.fromkeys((pb.BUILD, pb.MODEL), (Refusal, Coarsest)),
    **dict.fromkeys((pb.EVAL, pb.LIFT, pb.INTERPOLATE, pb.STEP, pb.EXTEND), ()),
    pb.CENTER: (Skip,),
    pb.COARSEN: (Refusal, Unsupported),
}


class HostLeft(BaseException):
    """Unwinds a part that is waiting for the host, past any handler of its own."""


class Stream:
    """gRPC's thread only carries the replies. The calls run on the main one, where a debugger can stop them."""

    def __init__(self, calls: Iterator[pb.Call]) -> None:
        self._calls = calls
        self.replies: queue.SimpleQueue[pb.Reply | None] = queue.SimpleQueue()
        self._current = 0

    def greet(self, token: str) -> pb.Hello | None:
        """Return the first call's hello, unless it is not from the host with that token."""
        first = self._receive()
        self._current = first.id
        is_host = not token or hmac.compare_digest(first.hello.token.encode(), token.encode())
        return first.hello if first.op == pb.HELLO and is_host else None

    def serve(self, hello: pb.Hello, offer: Offer, parts: list[pb.Part]) -> None:
        """Answer calls until HostLeft is raised."""
        self._memory = Memory(hello.memory, hello.slot)
        self._objects = Objects(offer, Host(self._memory, self._ask))
        has_memory = self._memory.file is not None
        manifest = pb.Manifest(version=VERSION, pid=os.getpid(), parts=parts, memory=has_memory, borrows=True)
        reply = pb.Reply(manifest=manifest)
        while True:
            call = self._exchange(reply)
            self._memory.scratch.used = 0
            reply = self._answer(call)

    def _receive(self) -> pb.Call:
        try:
            # Python cannot be interrupted safely, so a CANCEL is passed over, and the host gives up.
            return next(call for call in self._calls if call.op != pb.CANCEL)
        except (StopIteration, grpc.RpcError):
            raise HostLeft from None

    def _exchange(self, reply: pb.Reply) -> pb.Call:
        reply.id = self._current
        self.replies.put(reply)
        return self._receive()

    def _ask(self, question: pb.Reply) -> pb.Call:
        """Return the ANSWER. Finding it may take the host back to this plugin, whose calls are served meanwhile."""
        outer, mark = self._current, self._memory.scratch.used
        call = self._exchange(question)
        while call.op != pb.ANSWER:
            self._memory.scratch.used = mark
            call = self._exchange(self._answer(call))
        self._current, self._memory.scratch.used = outer, mark
        return call

    def _answer(self, call: pb.Call) -> pb.Reply:
        self._current = call.id
        request = Request(call, self._memory)
        try:
            self._objects.answer(request)
        except Exception as error:
            is_meant = isinstance(error, Ending) or isinstance(error, _MEANT.get(call.op, Unsupported))
            return pb.Reply(error=encode.error(error if is_meant else Fault(log.show(error))))
        return request.finish()
