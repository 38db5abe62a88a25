"""Declaring a controller's parameters. A scenario may set any field of a controller that has a plain default."""

from dataclasses import field
from typing import TypeVar

Number = TypeVar("Number", int, float)


def parameter(default: Number, low: float, high: float, unit: str = "") -> Number:
    """A field with a range. With a `unit`, such as "m" or "s", a scenario may write `20 cm`."""
    return field(default=default, metadata={"range": (unit, low, high)})


def option(*choices: str) -> str:
    """A field that takes one of `choices`, and by default the first."""
    return field(default=choices[0], metadata={"choices": choices})
