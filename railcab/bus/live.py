"""What only a real-time run puts on the bus: the truth for the control room's page, and its operator's commands."""

from dataclasses import dataclass, field
from typing import Any

from railcab.bus.wire import Form


@dataclass(slots=True)
class WarningLine:
    """One of the run's warnings so far."""

    kind: str
    vehicle: str | None
    t: float
    text: str


@dataclass(slots=True)
class LogLine:
    """An event of the run. `number` counts them from 0."""

    number: int
    t: float
    source: str
    kind: str
    text: str


@dataclass(slots=True)
class FaultInForce:
    """`number` is its place among the scenario's events, and `event` holds its keys."""

    number: int
    text: str
    event: dict[str, Any]


@dataclass(slots=True)
class Receipt:
    """The world's answer to an operator's command. `error` is None if it was carried out."""

    id: str
    error: str | None


@dataclass(slots=True)
class Truth:
    """How things really stand. The newest events and receipts are repeated, so a lost message costs nothing."""

    session: str
    name: str
    tick: int
    t: float
    duration: float | None  # None for a run that goes on until it is stopped
    late_ticks: int
    collisions: int
    vehicles: list[dict[str, float | bool | str | None]]  # each with the trace's columns
    live_sections: list[int]
    dead_sections: list[int]
    faults: list[FaultInForce]
    log: list[LogLine]
    receipts: list[Receipt]
    warnings: list[WarningLine] = field(default_factory=list)  # so far, oldest first


@dataclass(slots=True)
class OperatorCommand:
    """Either an `event`, with a scenario event's keys but no `at`, or the number of a fault to `lift`.

    `session` and `tick` are those of the newest truth that the sender had. They expose a command that was held up.
    """

    id: str
    session: str
    tick: int
    event: dict[str, Any] = field(default_factory=dict)
    lift: int | None = None


TRUTH = Form[Truth](Truth)
OPERATOR_COMMAND = Form[OperatorCommand](OperatorCommand, limit=16_384)
