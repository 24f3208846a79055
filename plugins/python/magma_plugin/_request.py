"""One call from the host, with its vectors and its reply."""
import numpy as np
from numpy.typing import ArrayLike

from . import magma_pb2 as pb
from ._memory import Memory, real_vector
from .structure import Vector


class Request:
    def __init__(self, call: pb.Call, memory: Memory) -> None:
        self.call = call
        self.memory = memory
        self.reply = pb.Reply()
        self._vectors = [self._find(vector) for vector in call.vectors]

    def _find(self, vector: pb.Vector) -> Vector:
        found = self.memory.view(vector.array, np.float64)
        if len(found) < vector.array.length:  # An output that is inline comes with no data.
            return np.zeros(vector.array.length)
        return found.copy() if vector.output and vector.array.offset == 0 else found

    def has(self, k: int) -> bool:
        return k < len(self._vectors)

    def length(self, k: int) -> int:
        return len(self._vectors[k])

    def input(self, k: int) -> Vector:
        """Return vector k, read-only and not copied."""
        view = self._vectors[k].view()
        view.flags.writeable = False
        return view

    def output(self, k: int, what: str, values: ArrayLike, start: int = 0, length: int | None = None) -> None:
        """Set vector k, or the given stretch of it."""
        stretch = self._vectors[k][start:][:length]
        stretch[...] = real_vector(what, values, len(stretch) if length is None else length)

    def finish(self) -> pb.Reply:
        """Return the reply, with the outputs that could not be written in place."""
        for vector, values in zip(self.call.vectors, self._vectors):
            if vector.output and vector.array.offset == 0:
                self.reply.vectors.append(values.tobytes())
        return self.reply
