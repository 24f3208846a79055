#!/usr/bin/env python3
"""The soap film of main.go, in NumPy: the surface of least area above an obstacle."""
from typing import Annotated

import magma_plugin as magma
import numpy as np


class Surface(magma.Problem):
    """a minimal surface over an obstacle"""
    size: Annotated[int, "interior points along each side"] = 127

    def load(self) -> None:
        if self.size < 1:
            raise magma.Refusal("--size must be positive")
        self.dim, self.grid, self.spacing = self.size ** 2, (self.size, self.size), 1 / (self.size + 1)
        s = self.spacing * np.arange(self.size + 2)
        self.heights = np.zeros((self.size + 2, self.size + 2))
        self.heights[:, 0] = self.heights[:, -1] = s * (1 - s)  # the bent frame
        dome = 0.6 - 8 * ((s[1:-1, None] - 0.45) ** 2 + (s[None, 1:-1] - 0.55) ** 2)
        self.term = magma.Penalty(lower=dome.ravel())

    def evaluate(self, x: magma.Vector) -> tuple[float, magma.Vector]:
        """Sum the areas of the two triangles of each cell, which share the corners a and b."""
        v, h = self.heights, self.spacing
        v[1:-1, 1:-1] = x.reshape(self.size, self.size)
        area, gradient = 0.0, np.zeros_like(v)
        a, b = np.s_[1:, :-1], np.s_[:-1, 1:]
        for corner in np.s_[:-1, :-1], np.s_[1:, 1:]:
            to_a, to_b = v[a] - v[corner], v[b] - v[corner]
            root = np.sqrt(h * h + to_a ** 2 + to_b ** 2)
            area += h / 2 * root.sum()
            tension = h / 2 / root
            gradient[a] += tension * to_a
            gradient[b] += tension * to_b
            gradient[corner] -= tension * (to_a + to_b)
        return area, gradient[1:-1, 1:-1].ravel()


magma.serve({"numpy-surface": Surface})
