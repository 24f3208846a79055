"""The things that a plugin can serve.

The first line of a part's docstring is its summary. Its annotated fields are its parameters:

    size: int = 255
    data: Annotated[Path, "a .npy file"]

A field may be a str, bool, int, float, Path, list[str] or a Literal of strings, or one of
those or None. One with no default is required. In its name, _ stands for -, and a last _ is dropped.
"""
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .errors import Unsupported
from .level import Level
from .structure import Structure, Transfer, Uses, Vector

# Facts about a problem or its answer, to report with the result.
Details = Mapping[str, float | str]


class Part:
    """What the kinds have in common. magma makes one with no arguments, and then sets its parameters."""


class Recipe(NamedTuple):
    """The names of the parts of a cycle."""

    model: str = ""
    operator: str = ""
    smoother: str = ""
    solver: str = ""


class Problem(Level, Part):
    """A problem for "magma solve", whose parameters become flags. It is its own level, unless load returns one."""

    # The answer is the first answer_size variables, or all if that is 0, times answer_scale.
    answer_size: int = 0
    answer_scale: Vector | None = None
    answer_names: Sequence[str] = ()
    details: Details = {}
    # If positive, the problem is a sequence of so many, such as a path of penalties.
    stages: int = 0
    # Default parts, best first. Without any, the level's structure decides.
    recipes: Sequence[Recipe] = ()

    def load(self) -> Level | None:
        """Check the parameters and read the data. It is called once, and not timed as solving."""
        return None

    def stage(self, k: int) -> Details | None:
        """Turn the level into problem k, from 0, which is solved from the answer to the one before."""
        raise Unsupported

    def extend(self, x: Vector) -> Vector:
        """Complete a start of which only the answer's entries were given."""
        raise Unsupported

    def finish(self, x: Vector) -> Details | None:
        """Take the point that a solve returns, to write files or to report more."""
        raise Unsupported


class Operator(Part):
    """A choice of coarse variables, for --operator."""

    uses: Uses = Uses()

    def build(self, structure: Structure) -> Transfer:
        """Return the transfer, or raise Coarsest."""
        raise Unsupported

    def transfer_for(self, level: Level) -> Transfer:
        """Build the transfer under a level. A coarse model calls this."""
        return self.build(level.structure(self.uses))


class Coarse:
    """A coarse model that has been set up under one level."""

    # center may change the level or assign another of its kind, no larger than the one at set-up.
    level: Level
    # The cycles that the level is worth in each correction, if more than the usual.
    cycles: int = 0
    # The evaluations so far of a fine level in this plugin, but for one in each center. magma counts those of another.
    evaluations: int = 0
    # The width of the smoothing, if the model is coherent with f + g smoothed.
    width: float = 0.0

    def center(self, x: Vector) -> Vector:
        """Make the level a model of the fine one at x, and return its start, or raise Skip. x is yours to keep."""
        raise Unsupported

    def lift(self, x: Vector, answer: Vector) -> Vector:
        """Return the direction from x that the coarse answer proposes. A line search follows."""
        raise Unsupported

    def nest(self) -> Vector:
        """Optional: make the level the whole problem on the coarse grid, and return a feasible point of it."""
        raise Unsupported

    def interpolate(self, answer: Vector) -> Vector:
        """With nest: return the feasible fine point that the answer stands for."""
        raise Unsupported


class CoarseModel(Part):
    """A way to make a small problem that stands for a large one, for --coarse-model."""

    def coarsen(self, fine: Level, operator: Operator, depth: int) -> Coarse:
        """Set up the level under fine, or raise Coarsest. It is then called on that level in turn.

        The user wants depth more levels; 0 leaves that to the model.
        """
        raise Unsupported


class Stepper(Part):
    """What smoothers and coarse solvers have in common. Each level gets a shallow copy of its own."""

    def set_up(self, level: Level) -> None:
        """Make work space, or raise Refusal. The level's data and size may change after this."""

    def improve(self, level: Level, x: Vector) -> tuple[Vector, int]:
        """Return a point at which f + g is no higher, and the iterations taken. x is yours to change."""
        raise Unsupported


class Smoother(Stepper):
    """A few cheap steps before and after each coarse correction, for --smoother."""


class CoarseSolver(Stepper):
    """A solve of the coarsest level, for --coarse-solver."""
