"""The non-smooth part g of f + g."""
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import Refusal, Unsupported
from .structure import Indices, Vector

# A number for each variable or group, or one for all.
Each = float | Vector


class Term:
    """A convex function with a cheap prox. Subclass it for one that no Penalty is."""

    def value(self, x: Vector) -> float:
        """Return g(x), which is inf outside the domain."""
        raise Unsupported

    def prox(self, v: Vector, step: float) -> Vector:
        """Return the minimiser of step g(u) + |u - v|^2 / 2."""
        raise Unsupported

    # A sum over variables or groups adds these two, and then gets the fast coarse models.

    def near(self, x: Vector) -> "Penalty":
        """Return the Penalty with the slopes and the curvature of g at x, and its nearest kinks and bounds."""
        raise Unsupported

    def conjugate(self, v: Vector) -> float:
        """Return the most of v'x - g(x) over x, which may be inf."""
        raise Unsupported

    # Without these two, the smoothed model takes the Moreau envelope.

    def smoothed(self, x: Vector, mu: float) -> tuple[float, Vector]:
        """Return a smooth approximation of width mu, and its gradient."""
        raise Unsupported

    def curvature(self, mu: float) -> float:
        """Return a Lipschitz constant of that gradient."""
        raise Unsupported

    # Without this, mirror steps are Euclidean.

    def mirror(self, z: Vector, gradient: Vector, step: float) -> tuple[Vector, float]:
        """Return the minimiser u of step (gradient'u + g(u)) + V(z, u), and V(z, u), for a Bregman divergence V."""
        raise Unsupported


class Simplex(Term):
    """The constraint that x >= 0 and sums to 1, with mirror steps by entropy. It goes to magma as data."""

    # Rounding may take the sum this far from 1.
    _SUM_SLACK = 1e-13
    # A mirror step multiplies each weight, so one that reached 0 could never return.
    _LEAST_WEIGHT = 1e-30

    def value(self, x: Vector) -> float:
        return 0.0 if np.all(x >= 0) and abs(np.sum(x) - 1) <= self._SUM_SLACK else np.inf

    def prox(self, v: Vector, step: float) -> Vector:
        lowered = v - np.max(v)  # A large common part would cost digits.
        sums = np.cumsum(np.sort(lowered)[::-1])
        level = np.max((sums - 1) / np.arange(1, len(v) + 1))
        x: Vector = np.maximum(lowered - level, 0)
        return x / np.sum(x)

    def mirror(self, z: Vector, gradient: Vector, step: float) -> tuple[Vector, float]:
        start = np.maximum(z, self._LEAST_WEIGHT)
        exponent = step * (np.min(gradient) - gradient)
        unscaled = start * np.exp(exponent)
        total = np.sum(unscaled)
        log_ratio = exponent - np.log(total)
        u = unscaled / total
        # No term of this sum is negative, so that of a short step keeps its digits.
        return u, float(np.sum(u * log_ratio - start * np.expm1(log_ratio)))


@dataclass(eq=False)
class Penalty(Term):
    """Every stock term but Simplex. With u = x - center, it is

        the sum of l1 |u| + l2 u^2 / 2 + slope u, for lower <= x <= upper,

    plus a weight times the 2-norm of each group of variables. Penalty() is g = 0.
    It goes to magma as data, so its prox costs no call.
    """

    l1: Each = 0.0
    l2: Each = 0.0
    slope: Each = 0.0
    center: Each = 0.0
    lower: Each = -np.inf
    upper: Each = np.inf
    groups: Sequence[Sequence[int] | Indices] = ()
    group_weights: Each = 1.0

    def value(self, x: Vector) -> float:
        if np.any(x < self.lower) or np.any(x > self.upper):
            return np.inf
        u = x - self.center
        norms = np.array([np.linalg.norm(x[group]) for group in self._groups()])
        return float(np.sum(self.l1 * abs(u) + (self.l2 / 2 * u + self.slope) * u) + np.sum(self.group_weights * norms))

    def prox(self, v: Vector, step: float) -> Vector:
        u = v - self.center - step * self.slope
        damping = np.broadcast_to(1 + step * self.l2, u.shape)
        shrunk = np.sign(u) * np.maximum(abs(u) - step * self.l1, 0) / damping
        x: Vector = np.clip(self.center + shrunk, self.lower, self.upper)
        for group, weight in self._weighted_groups():
            norm = np.linalg.norm(x[group])
            if norm > 0:
                x[group] *= max(0, 1 - step * weight / damping[group[0]] / norm)
        return x

    def near(self, x: Vector) -> "Penalty":
        return self

    def face(self, x: Vector) -> tuple[NDArray[np.bool_], Vector]:
        """Return which variables are off their kinks and bounds at x, and the gradient of g, or 0, for each."""
        u = x - self.center
        free = (self.lower < x) & (x < self.upper) & ((u != 0) | (self.l1 == 0))
        gradient = self.l1 * np.sign(u) + self.l2 * u + self.slope
        for group, weight in self._weighted_groups():
            norm = np.linalg.norm(x[group])
            if norm > 0:
                gradient[group] += weight * x[group] / norm
            elif weight > 0:
                free[group] = False
        return free, np.where(free, gradient, 0.0)

    def validate(self, dim: int) -> None:
        """Refuse what is no convex function of dim variables, or has no simple prox."""
        for name in ("l1", "l2", "slope", "center", "lower", "upper", "group_weights"):
            each = np.asarray(getattr(self, name))
            count = len(self.groups) if name == "group_weights" else dim
            if each.shape not in ((), (1,), (count,)):
                raise Refusal(f"the penalty's {name} has shape {each.shape}; it must be a number, or {count} of them")
            if np.any(np.isnan(each)) or name not in ("lower", "upper") and np.any(np.isinf(each)):
                raise Refusal(f"the penalty's {name} is not finite")
            if name in ("l1", "l2", "group_weights") and np.any(each < 0):
                raise Refusal(f"the penalty's {name} is negative")
        if np.any(np.greater(self.lower, self.upper) | np.isposinf(self.lower) | np.isneginf(self.upper)):
            raise Refusal("the penalty has bounds that no number meets")
        if len(self.groups) > 0:
            self._validate_groups(dim)

    def _validate_groups(self, dim: int) -> None:
        members = np.concatenate(self._groups())
        if np.any(members < 0) or np.any(members >= dim) or len(np.unique(members)) < len(members):
            raise Refusal(f"the penalty's groups must list variables from 0 to {dim - 1}, and none twice")

        def of(each: Each, chosen: Indices) -> Vector:
            return np.broadcast_to(each, dim)[chosen]

        has_others = any(np.any(of(each, members)) for each in (self.l1, self.slope, self.center))
        bounds = np.concatenate([of(self.lower, members), of(self.upper, members)])
        has_bounds = np.any(np.isfinite(bounds) & (bounds != 0))
        l2_varies = any(len(np.unique(of(self.l2, group))) > 1 for group in self._groups())
        if has_others or has_bounds or l2_varies:
            raise Refusal("the variables of a group take no l1, slope or center, one l2, and no bound other than 0")

    def _groups(self) -> list[Indices]:
        return [np.asarray(group, dtype=np.int64) for group in self.groups]

    def _weighted_groups(self) -> list[tuple[Indices, float]]:
        weights = np.resize(self.group_weights, len(self.groups))
        return list(zip(self._groups(), weights))
