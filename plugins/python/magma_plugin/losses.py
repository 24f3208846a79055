"""The losses of a linear model."""
from dataclasses import dataclass

import numpy as np

from .errors import Unsupported
from .structure import Vector


class Loss:
    """A smooth convex function of each fitted value z, given its response b.

    The stock ones go to magma by name, and run in its kernels.
    """

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        """Return the loss of each row, and its first two derivatives in z."""
        raise Unsupported

    def conjugate(self, u: Vector, b: Vector) -> Vector:
        """Return, for each row, the most of u z - loss(z, b) over z, which may be inf."""
        raise Unsupported


class Squares(Loss):
    """(z - b)^2 / 2."""

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        return (z - b) ** 2 / 2, z - b, np.ones_like(z)


@dataclass
class Huber(Loss):
    """Squares within width of b, and straight outside. A greater band spreads the bend over that distance."""

    width: float = 1.0
    band: float = 0.0

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        band = max(self.width, self.band)
        inner = self.width / band if band > 0 else 0.0
        clipped = np.clip(z - b, -band, band)
        return inner * clipped * (z - b - clipped / 2), inner * clipped, np.where(abs(z - b) <= band, inner, 0.0)


class Logistic(Loss):
    """log(1 + exp(-bz)). A problem may have any two labels, of which the greater counts as +1."""

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        wrong = np.exp(-np.logaddexp(0, b * z))
        return np.logaddexp(0, -b * z), -b * wrong, wrong * (1 - wrong)


class Poisson(Loss):
    """exp(z) - bz."""

    def evaluate(self, z: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        mean = np.exp(z)
        return mean - b * z, mean - b, mean
