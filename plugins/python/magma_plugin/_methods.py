"""Finds which optional methods an object has, and slips in them."""
import inspect

from .errors import Fault


def overrides(instance: object, base: type, name: str) -> bool:
    """Report whether instance has a method of its own in place of that of base."""
    return name in vars(instance) or getattr(type(instance), name) is not getattr(base, name)


def require(instance: object, base: type, *names: str) -> None:
    """Insist that instance is a base with the named methods, and has no method where a value belongs."""
    own = type(instance).__name__
    if not isinstance(instance, base):
        raise Fault(f"a {base.__name__} is needed, and not a {own}")
    for name in names:
        if not overrides(instance, base, name):
            raise Fault(f"{own} needs the method {_spelling(base, name)}")
    for name in base.__annotations__:
        if inspect.isroutine(inspect.getattr_static(instance, name, None)) and callable(getattr(instance, name)):
            raise Fault(f"{own}.{name} is a method; it must be a value, or a property")


def slips(instance: object, base: type, *groups: tuple[str, str]) -> list[str]:
    """Describe each method that cannot be called as that of base is, and each half of a pair of methods."""
    own, faults = type(instance).__name__, []
    for name, method in vars(base).items():
        if inspect.isfunction(method) and not name.startswith("_") and overrides(instance, base, name):
            arguments = list(inspect.signature(method).parameters)[1:]
            if not _takes(getattr(instance, name), arguments):
                faults.append(f"{own}.{name} cannot be called as {_spelling(base, name)}")
    for pair in groups:
        for has, lacks in (pair, pair[::-1]):
            if overrides(instance, base, has) and not overrides(instance, base, lacks):
                faults.append(f"{own}.{has} is never called without {_spelling(base, lacks)}")
    return faults


def _takes(method: object, arguments: list[str]) -> bool:
    if not callable(method):
        return False
    try:
        inspect.signature(method).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # Compiled code may not tell its signature.
        pass
    return True


def _spelling(base: type, name: str) -> str:
    return f"{name}({', '.join(inspect.signature(getattr(base, name)).parameters)})"
