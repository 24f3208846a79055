"""Turns a part's annotated fields into parameters, and the user's text into their values."""
import math
import os
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from . import magma_pb2 as pb
from .errors import Refusal
from .parts import Part

Value = str | bool | int | float | Path | list[str] | None

_WIRE_TYPES: dict[object, str] = {
    str: "string", Path: "string", bool: "bool", int: "int", float: "float", list[str]: "list",
}
_EXPECTED = {"bool": "true or false", "int": "a whole number", "float": "a number"}
_TRUTHS = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


@dataclass
class Param:
    field: str
    hint: object
    help: str
    choices: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.field.rstrip("_").replace("_", "-")

    def describe(self, part: type[Part]) -> pb.Param:
        default = getattr(part, self.field, None)
        text = ",".join(default) if isinstance(default, list) else str(default)
        if default is True:
            text = "true"
        choices = f"one of {', '.join(self.choices)}" if self.choices else ""
        help_text = ": ".join(filter(None, (self.help, choices)))
        return pb.Param(name=self.name, help=help_text, type=_WIRE_TYPES[self.hint], default=text if default else "")

    def parse(self, text: str) -> Value:
        if self.choices and text not in self.choices:
            raise Refusal(f"parameter {self.name}: {text!r} is not one of {', '.join(self.choices)}")
        try:
            return self._convert(text)
        except (KeyError, ValueError):
            raise Refusal(f"parameter {self.name}: {text!r} is not {_EXPECTED[_WIRE_TYPES[self.hint]]}") from None

    def _convert(self, text: str) -> Value:
        if self.hint is bool:
            return _TRUTHS[text.lower()]
        if self.hint is int:
            return int(text)
        if self.hint is float:
            if math.isnan(float(text)):
                raise ValueError(text)
            return float(text)
        if self.hint == list[str]:
            return [item for item in text.split(",") if item]
        return Path(text) if self.hint is Path else text


def params_of(part: type[Part]) -> list[Param]:
    """Return the parameters. A field that magma itself reads, such as dim, is one only if it has a help text."""
    ours = {name for base in part.__mro__ if base.__module__.startswith(f"{__package__}.") for name in vars(base)}
    params = []
    for field, hint in typing.get_type_hints(part, include_extras=True).items():
        param = _param(field, hint)
        if param.help and param.hint not in _WIRE_TYPES:
            raise TypeError(f"{part.__name__}.{field} must be a str, bool, int, float, Path or list[str]")
        if param.hint in _WIRE_TYPES and not field.startswith("_") and (param.help or field not in ours):
            params.append(param)
    return params


def _param(field: str, hint: object) -> Param:
    param = Param(field, hint, "", ())
    while True:
        origin, arguments = typing.get_origin(param.hint), typing.get_args(param.hint)
        if origin is typing.Annotated:
            param.hint = arguments[0]
            param.help = next((note for note in arguments[1:] if isinstance(note, str)), "")
        elif origin in (typing.Union, types.UnionType) and len(arguments) == 2 and type(None) in arguments:
            param.hint = next(argument for argument in arguments if argument is not type(None))  # noqa: E721
        elif origin is typing.Literal and all(isinstance(choice, str) for choice in arguments):
            param.hint, param.choices = str, arguments
        else:
            return param


def configured(kind: type[Part], values: Mapping[str, bytes]) -> Part:
    """Return a part with the user's values, and with each default as its field's type."""
    part = kind()
    params = {param.name: param for param in params_of(kind)}
    unknown = sorted(set(values) - set(params))
    if unknown:
        raise Refusal(f"there is no parameter {unknown[0]!r} (it has: {', '.join(params) or 'none'})")
    for name, param in params.items():
        if name in values:
            setattr(part, param.field, param.parse(os.fsdecode(values[name])))
        elif not hasattr(part, param.field):
            raise Refusal(f"the parameter {name} has no default, so it must be given")
        elif param.hint in (float, Path) and getattr(part, param.field) is not None:
            setattr(part, param.field, param.parse(str(getattr(part, param.field))))
    return part
