"""Refuses answers that are well-formed, but so absurd that they would overflow or stall whoever acts on them."""

from dataclasses import is_dataclass

from railcab.bus.wire import MalformedError
from railcab.scenario.fields import MAX_SPEED
from railcab_core.messages.plant import Outputs
from railcab_core.messages.radio import Beacon

LARGEST = 1e10  # of any number, in SI or ticks
MAX_POSITION_ERROR = 1000.0  # m


def check_outputs(outputs: Outputs) -> None:
    _check_numbers(outputs)
    for message in outputs.radio:
        if message.tick > outputs.tick:
            raise MalformedError("a radio message is from the future")
        if isinstance(message, Beacon) and not (
            0.0 <= message.speed <= 2 * MAX_SPEED and 0.0 <= message.position_error <= MAX_POSITION_ERROR
        ):
            raise MalformedError("a beacon's speed or position error is out of range")


def _check_numbers(value: object) -> None:
    if isinstance(value, float | int):
        if abs(value) > LARGEST:
            raise MalformedError("a number is out of range")
    elif isinstance(value, list | tuple):
        for item in value:
            _check_numbers(item)
    elif is_dataclass(value):
        for name in value.__dataclass_fields__:
            _check_numbers(getattr(value, name))
