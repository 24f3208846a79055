"""Starts the gRPC server, for the host that started this process or for any that attach."""
import contextlib
import inspect
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NoReturn

import grpc

from . import _encode as encode
from . import _log as log
from . import magma_pb2 as pb
from ._objects import Offer
from ._params import params_of
from ._stream import VERSION, HostLeft, Stream
from .parts import CoarseModel, CoarseSolver, Operator, Part, Problem, Smoother

# Each kind, with the method that it cannot do without. A problem's load may return another level.
_KINDS: dict[str, tuple[type[Part], str]] = {
    "problem": (Problem, ""), "operator": (Operator, "build"), "coarse-model": (CoarseModel, "coarsen"),
    "smoother": (Smoother, "improve"), "coarse-solver": (CoarseSolver, "improve"),
}


def serve(*named: Mapping[str, type[Part]]) -> NoReturn:
    """Offer classes under their names, until magma is done or has died.

    Run by hand with --debug, as under a debugger, the program stays up and prints the setting
    with which magma attaches to it.
    """
    server = _Server(_offer_of(named))
    if log.HOSTED:
        server.serve_host()
    if "--debug" in sys.argv[1:]:
        server.serve_debug()
    print("this program is a magma plugin: name it magma-plugin-NAME and put its folder on MAGMA_PLUGIN_PATH, "
          "or run it with --debug", file=sys.stderr)
    sys.exit(2)


def _offer_of(named: tuple[Mapping[str, type[Part]], ...]) -> Offer:
    offer = {}
    for parts in named:
        if not isinstance(parts, Mapping):
            raise TypeError('serve takes the parts by name, as in serve({"name": Class})')
        for name, part in parts.items():
            kinds = [kind for kind, (base, _) in _KINDS.items() if inspect.isclass(part) and issubclass(part, base)]
            if not kinds:
                raise TypeError(f"{name} is no subclass of Problem, Operator, CoarseModel, Smoother or CoarseSolver")
            for kind in kinds:
                base, method = _KINDS[kind]
                if method and getattr(part, method) is getattr(base, method):
                    raise TypeError(f"{part.__name__} needs the method {method}")
                offer[kind, name] = part
    return offer


def _describe(kind: str, name: str, part: type[Part]) -> pb.Part:
    summary = (part.__doc__ or "").strip().partition("\n")[0]
    return pb.Part(kind=kind, name=name, summary=summary, params=[param.describe(part) for param in params_of(part)],
                   uses=encode.uses(part.uses) if issubclass(part, Operator) else None)


class _Server:
    def __init__(self, offer: Offer) -> None:
        self._offer = offer
        self._parts = [_describe(kind, name, part) for (kind, name), part in offer.items()]
        self._streams: queue.SimpleQueue[Stream] = queue.SimpleQueue()
        self._folder = ""

    def serve_host(self) -> NoReturn:
        del os.environ["MAGMA_PLUGIN"]  # Programs that this one starts are not plugins.
        self._folder = os.environ["PLUGIN_UNIX_SOCKET_DIR"]
        if "MAGMA_PLUGIN_LIFELINE" in os.environ:
            threading.Thread(target=self._leave_with_host, daemon=True).start()
        if os.name == "nt":
            address = f"tcp|127.0.0.1:{self._listen('127.0.0.1:0')}"
        else:
            self._listen(f"unix:{self._folder}/plugin")
            address = f"unix|{self._folder}/plugin"
        print(f"1|{VERSION}|{address}|grpc", file=log.handshake, flush=True)
        try:
            while not self._converse(os.environ["MAGMA_PLUGIN_TOKEN"]):
                pass
        except SystemExit as ending:
            print(f"it called sys.exit({ending.code!r})", file=sys.stderr)
            self._exit(1)
        except BaseException as error:
            print(log.show(error), file=sys.stderr)
            self._exit(1)
        self._exit(0)

    def serve_debug(self) -> NoReturn:
        self._folder = tempfile.mkdtemp(prefix="magma", dir="/tmp")  # A socket's path must be short.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        self._listen(f"unix:{self._folder}/plugin")
        print("Waiting for magma; Ctrl-C ends this. Set in its environment:", file=sys.stderr)
        print(f"MAGMA_PLUGIN_ATTACH={self._folder}/plugin", flush=True)
        with contextlib.suppress(KeyboardInterrupt, SystemExit):
            while True:
                self._converse("")
        self._exit(0)

    def _listen(self, address: str) -> int:
        handler = grpc.stream_stream_rpc_method_handler(self._connect, pb.Call.FromString, pb.Reply.SerializeToString)
        service = grpc.method_handlers_generic_handler("magma.v1.Plugin", {"Connect": handler})
        self._grpc = grpc.server(ThreadPoolExecutor(), [service], options=[("grpc.max_receive_message_length", -1)])
        port: int = self._grpc.add_insecure_port(address)
        self._grpc.start()
        return port

    def _connect(self, calls: Iterator[pb.Call], _: grpc.ServicerContext) -> Iterator[pb.Reply]:
        stream = Stream(calls)
        self._streams.put(stream)
        while (reply := stream.replies.get()) is not None:
            yield reply

    def _converse(self, token: str) -> bool:
        """Serve the next stream to its end, and report whether it was a host's."""
        stream, hello = self._streams.get(), None
        try:
            hello = stream.greet(token)
            if hello is not None:
                if not log.HOSTED:
                    os.chdir(hello.directory)
                stream.serve(hello, self._offer, self._parts)
        except HostLeft:
            pass
        finally:
            stream.replies.put(None)
        return hello is not None

    def _leave_with_host(self) -> None:
        """Wait for the end of a pipe that only the host holds open."""
        with contextlib.suppress(OSError):  # A wrapper may have closed it.
            if os.read(int(os.environ["MAGMA_PLUGIN_LIFELINE"]), 1) == b"":
                self._exit(0)

    def _exit(self, code: int) -> NoReturn:
        """End at once, since a call or gRPC's threads may never return."""
        shutil.rmtree(self._folder, ignore_errors=True)
        os._exit(code)
