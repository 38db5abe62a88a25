"""What a reader gives back."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Loaded(Generic[Value]):
    value: Value
    name: str
    notes: tuple[str, ...] = ()  # what the user must be told: all that was changed, assumed or left out
