#!/usr/bin/env python3
"""A magma problem in Python: denoise a non-negative signal.

    minimise |x - b|^2 / 2 + weight |Dx|^2 / 2   subject to x >= 0

where D takes the differences of neighbours. It offers only f, its gradient and
the name of g; the host runs the multilevel method. See docs/protocol.md.
"""
import math
import os
import shutil
import threading
from array import array
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import grpc

import magma_pb2 as pb  # protoc -I plugins/protocol/v1 --python_out=. magma.proto

DENOISE = pb.Part(kind="problem", name="denoise", summary="smooth a noisy wave, keeping it non-negative", params=[
    pb.Param(name="size", type="int", default="255", help="the number of samples"),
    pb.Param(name="weight", type="float", default="100", help="the cost of roughness"),
])


class Denoise:
    def __init__(self, size: int, weight: float) -> None:
        if size < 1 or not 0 <= weight < math.inf:
            raise ValueError("size must be positive, and weight finite and not negative")
        self.weight = weight
        self.b = [math.sin(12 * i / size) + 0.3 * math.sin(i * i) for i in range(size)]

    def evaluate(self, x: "array[float]") -> tuple[float, list[float]]:
        """Return f(x) and its gradient."""
        grad = [u - v for u, v in zip(x, self.b)]
        f = math.fsum(r * r for r in grad) / 2
        for i in range(len(x) - 1):
            jump = x[i + 1] - x[i]
            f += self.weight * jump * jump / 2
            grad[i] -= self.weight * jump
            grad[i + 1] += self.weight * jump
        return f, grad


def connect(calls: Iterator[pb.Call], context: grpc.ServicerContext) -> Iterator[pb.Reply]:
    """Answer each call. There is one problem and one level, so any handle will do."""
    for call in calls:
        reply = pb.Reply(id=call.id)
        if call.op == pb.CANCEL:
            continue
        if call.op == pb.HELLO:
            reply.manifest.CopyFrom(pb.Manifest(version=1, pid=os.getpid(), parts=[DENOISE]))
        elif call.op == pb.CONFIGURE:
            values = {p.name: call.setting.values.get(p.name, p.default) for p in DENOISE.params}
            try:
                problem, reply.handle = Denoise(int(values["size"]), float(values["weight"])), 1
            except ValueError as error:
                reply.error.message = str(error)
        elif call.op == pb.SET_UP:
            level = pb.Level(handle=1, dim=len(problem.b), quadratic=True, term=pb.Term(kind=pb.Term.NON_NEGATIVE))
            reply.instance.CopyFrom(pb.Instance(handle=1, level=level))
        elif call.op == pb.EVAL:
            x = array("d", call.vectors[0].array.data)
            reply.number, grad = problem.evaluate(x)
            reply.vectors.extend(array("d", new).tobytes() for v, new in zip(call.vectors, (x, grad)) if v.output)
        elif call.op != pb.LOAD:
            reply.error.kind = pb.Error.UNSUPPORTED
        yield reply


def main() -> None:
    if os.environ.get("MAGMA_PLUGIN") != "multilevel":
        raise SystemExit("this program is a magma plugin: put its folder on MAGMA_PLUGIN_PATH")
    folder = os.environ["PLUGIN_UNIX_SOCKET_DIR"]

    def leave_with_host() -> None:
        os.read(int(os.environ["MAGMA_PLUGIN_LIFELINE"]), 1)
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    handler = grpc.stream_stream_rpc_method_handler(connect, pb.Call.FromString, pb.Reply.SerializeToString)
    service = grpc.method_handlers_generic_handler("magma.v1.Plugin", {"Connect": handler})
    server = grpc.server(ThreadPoolExecutor(1), [service], options=[("grpc.max_receive_message_length", -1)])
    server.add_insecure_port(f"unix:{folder}/plugin")
    server.start()
    watcher = threading.Thread(target=leave_with_host)
    watcher.start()
    print(f"1|1|unix|{folder}/plugin|grpc", flush=True)
    watcher.join()


if __name__ == "__main__":
    main()
