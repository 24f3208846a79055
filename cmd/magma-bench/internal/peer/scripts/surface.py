"""The minimal surface of plugins/examples/surface, with its exact Hessian, for a Newton method."""
from typing import Iterator, Tuple

import numpy as np

from harness import Array

# In each triangle: the right-angled corner, and the other two, as slices of the framed grid.
LOW, HIGH = slice(0, -1), slice(1, None)
Corner = Tuple[slice, slice]
RIGHT_ANGLES, FIRST, SECOND = ((LOW, LOW), (HIGH, HIGH)), (HIGH, LOW), (LOW, HIGH)


class Surface:
    def __init__(self, side: int) -> None:
        self.side, self.h = side, 1 / (side + 1)
        s = np.linspace(0, 1, side + 2)
        self.heights = np.zeros((side + 2, side + 2))
        self.heights[:, 0] = self.heights[:, -1] = s * (1 - s)

    def triangles(self, x: Array) -> Iterator[Tuple[Corner, Array, Array, Array]]:
        """Yield each kind's corner, the rises to the other two, and twice its area over h."""
        v = self.heights
        v[1:-1, 1:-1] = x.reshape(self.side, self.side)
        for corner in RIGHT_ANGLES:
            p, q = v[FIRST] - v[corner], v[SECOND] - v[corner]
            yield corner, p, q, np.sqrt(self.h**2 + p * p + q * q)

    def evaluate(self, x: Array) -> Tuple[float, Array]:
        area, gradient = 0.0, np.zeros_like(self.heights)
        for corner, p, q, root in self.triangles(x):
            area += self.h / 2 * root.sum()
            tension = self.h / 2 / root
            gradient[FIRST] += tension * p
            gradient[SECOND] += tension * q
            gradient[corner] -= tension * (p + q)
        return area, gradient[1:-1, 1:-1].ravel()

    def hessian(self, x: Array) -> Array:
        """Return SciPy's CSR matrix."""
        from scipy.sparse import diags  # type: ignore
        # Each point's coupling to itself, and to the point on its right, below it, and below on its left.
        own, right, below, across = (np.zeros_like(self.heights) for _ in range(4))
        for corner, p, q, root in self.triangles(x):
            scale = self.h / 2 / root**3
            pp, qq, pq = scale * (self.h**2 + q * q), scale * (self.h**2 + p * p), -scale * p * q
            own[FIRST] += pp
            own[SECOND] += qq
            own[corner] += pp + qq + 2 * pq
            across[SECOND] += pq
            if corner == RIGHT_ANGLES[0]:
                below[corner] -= pp + pq
                right[corner] -= qq + pq
            else:
                right[FIRST] -= pp + pq
                below[SECOND] -= qq + pq
        right[:, -2] = across[:, 1] = 0  # These would reach the frame.
        n = self.side
        bands = {offset: band[1:-1, 1:-1].ravel()[:n * n - offset]
                 for offset, band in ((1, right), (n - 1, across), (n, below))}
        offsets = [0, *bands, *(-k for k in bands)]
        return diags([own[1:-1, 1:-1].ravel(), *bands.values(), *bands.values()], offsets, format="csr")
