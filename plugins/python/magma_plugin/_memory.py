"""Arrays on their way to and from the host: in the shared memory, or else inside the messages."""
import mmap
import os
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import magma_pb2 as pb
from .errors import Fault
from .structure import Vector

Number = TypeVar("Number", np.float64, np.int64, np.int32)

# The layout of docs/protocol.md: slot s has region 2s for arrays that last, and 2s + 1 for scratch.
_SLOTS = 8
_REGION = 8 << 30
_FILE_SIZE = 2 * _SLOTS * _REGION
# An array of up to this many bytes is quicker inside the message.
_SMALL = 1 << 10
_CACHE_LINE = 64


class Heap:
    """A stack in one region. One that starts at 0 is always full."""

    def __init__(self, start: int) -> None:
        self.start = start
        self.used = 0

    def reserve(self, size: int) -> int:
        """Return the offset of size bytes, or 0 if there is no room."""
        if self.start == 0 or self.used + size + _CACHE_LINE > _REGION:
            return 0
        offset = self.start + self.used
        self.used += size + -size % _CACHE_LINE
        return offset


class Memory:
    def __init__(self, descriptor: int, slot: int) -> None:
        self.file = _mapped(descriptor)
        has_regions = self.file is not None and slot < _SLOTS
        self.kept = Heap(2 * slot * _REGION if has_regions else 0)
        self.scratch = Heap((2 * slot + 1) * _REGION if has_regions else 0)

    def view(self, array: pb.Array, kind: type[Number]) -> NDArray[Number]:
        """Return the numbers where they lie. Those that are inline are read-only."""
        if self.file is None or array.offset == 0:
            return np.frombuffer(array.data, kind)
        return np.frombuffer(self.file, kind, array.length, array.offset)

    def copy(self, array: pb.Array, kind: type[Number]) -> NDArray[Number]:
        """Return numbers that outlast the call."""
        return self.view(array, kind).copy()

    def put(self, values: ArrayLike, kind: type[Number], heap: Heap | None = None) -> pb.Array:
        """Encode values in C's order."""
        given = np.asarray(values)
        if given.size > 0 and given.dtype.kind not in "biuf":
            raise Fault(f"an array holds {given.dtype}, where real numbers are needed")
        array = self.room(given.size, kind, heap)
        if array.offset == 0:
            array.data = given.astype(kind).tobytes()
        else:
            self.view(array, kind).reshape(given.shape)[...] = given
        return array

    def room(self, length: int, kind: type[Number], heap: Heap | None = None) -> pb.Array:
        """Return an array with no contents, which is in the shared memory if that pays."""
        size = length * np.dtype(kind).itemsize
        return pb.Array(length=length, offset=(heap or self.scratch).reserve(size) if size > _SMALL else 0)


def _mapped(descriptor: int) -> mmap.mmap | None:
    try:
        # A wrapper may have closed the descriptor, and its number been used again.
        if descriptor == 0 or os.fstat(descriptor).st_size != _FILE_SIZE:
            return None
        file = mmap.mmap(descriptor, _FILE_SIZE)
    except (OSError, OverflowError):
        return None
    os.close(descriptor)
    if hasattr(mmap, "MADV_DONTDUMP"):
        file.madvise(mmap.MADV_DONTDUMP)
    return file


def real_vector(what: str, values: ArrayLike, length: int) -> Vector:
    """Return values as a vector, or say how they are not one. NumPy would broadcast many a mistake."""
    vector = np.asarray(values)
    if vector.dtype.kind not in "biuf":
        found = vector.dtype if vector.ndim > 0 else type(values).__name__
        raise Fault(f"{what} is of type {found}, where {length} real numbers are needed")
    if vector.shape != (length,):
        raise Fault(f"{what} has shape {vector.shape}, where ({length},) is needed")
    return vector


def real_number(what: str, value: float) -> float:
    number = np.asarray(value)
    if number.shape != () or number.dtype.kind not in "biuf":
        found = f"an array of shape {number.shape}" if number.ndim > 0 else type(value).__name__
        raise Fault(f"{what} is {found}, where a real number is needed")
    return float(number)


def check_tuple(what: str, result: tuple[object, ...], *names: str) -> None:
    if not isinstance(result, tuple) or len(result) != len(names):
        raise Fault(f"{what} must return ({', '.join(names)}), and returned a {type(result).__name__}")
