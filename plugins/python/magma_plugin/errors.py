"""The exceptions that mean something to magma. Any other is a failure, shown with its traceback."""


class Refusal(ValueError):
    """Bad input, or a level that a part cannot work on. The user sees the message alone."""


class Coarsest(Exception):
    """Ends a hierarchy: the level cannot or need not be coarsened."""


class Skip(Exception):
    """Declines one coarse correction, from Coarse.center. The message goes to the trace."""


class Unsupported(NotImplementedError):
    """The level or the term lacks this optional method."""


class Ending(Exception):
    """Ends the solve with a status, such as "unbounded", "non-convex" or "numerical-failure"."""

    def __init__(self, status: str, message: str = "") -> None:
        super().__init__(message)
        self.status = status


class Fault(Ending):
    """A result that breaks its contract. The code has returned by then, so a traceback would not help."""

    def __init__(self, message: str) -> None:
        super().__init__("plugin-failure", message)
