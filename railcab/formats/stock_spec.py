"""A vehicle as one mass, as a file or a scenario gives it. The ranges are assumed, and only catch slips."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator

from railcab.reading.hints import show
from railcab.reading.schema import Model, Problem, quantity, validate, whole
from railcab.reading.tree import from_python
from railcab_core.vehicles.stock import GRAVITY, Stock

MAX_FORCE = 1e9
MAX_SPEED = 200.0
MAX_EFFORT_POINTS = 10_000

Force = Annotated[float, quantity("N", 0.0, MAX_FORCE)]
Power = Annotated[float, quantity("W", 1.0, 1e10)]
Acceleration = Annotated[float, quantity("m/s²", 0.001, 20.0)]


def _list_of(*names: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != len(names):
            found = f"a list of {len(value)}" if isinstance(value, list | tuple) else show(value)
            raise ValueError(f"expected [{', '.join(names)}], but found {found}.")
        return value

    return BeforeValidator(check)


Resistance = Annotated[
    tuple[
        Force,
        Annotated[float, quantity("N/(m/s)", 0.0, 1e7)],
        Annotated[float, quantity("N/(m/s)²", 0.0, 1e6)],
    ],
    _list_of("r0", "r1", "r2"),
]
EffortPoint = Annotated[
    tuple[Annotated[float, quantity("m/s", 0.0, MAX_SPEED)], Force], _list_of("speed", "thrust")
]


class StockSpec(Model):
    """Each key is the field of `Stock` with the same name."""

    mass: Annotated[float, quantity("kg", 10.0, 2e8)]
    max_speed: Annotated[float, quantity("m/s", 0.1, MAX_SPEED)]
    max_thrust: Annotated[float, quantity("N", 1.0, MAX_FORCE)]
    inertia: Annotated[float, quantity("", 1.0, 2.0)] = 1.0
    length: Annotated[float, quantity("m", 0.0, 10_000.0)] = 0.0
    gravity: Annotated[float, quantity("m/s²", 9.7, 10.0)] = GRAVITY
    resistance: Resistance = (0.0, 0.0, 0.0)
    curve_resistance: Annotated[float, quantity("m", 0.0, 10.0)] | None = None
    gradient_at_head: bool = False
    max_power: Power | None = None
    effort: list[EffortPoint] = Field(default_factory=list, max_length=MAX_EFFORT_POINTS)
    electric_brake: Force = 0.0
    electric_power: Power | None = None
    pneumatic_brake: Force | None = None
    max_acceleration: Acceleration | None = None
    max_deceleration: Acceleration | None = None
    efficiency: Annotated[float, quantity("", 0.01, 1.0)] = 1.0
    regeneration: Annotated[float, quantity("", 0.0, 1.0)] = 0.0
    notches: Annotated[int, whole(0, 100)] = 0
    idle_fuel: Annotated[float, quantity("m³/s", 0.0, 0.001)] = 0.0
    fuel_energy: Annotated[float, quantity("J/m³", 1e6, 1e11)] | None = None

    @field_validator("effort")
    @classmethod
    def _check_effort(cls, effort: list[tuple[float, float]]) -> list[tuple[float, float]]:
        for index in range(1, len(effort)):
            if effort[index][0] <= effort[index - 1][0]:
                raise Problem("the speeds must rise from pair to pair, but here they do not.", index)
        return effort

    @classmethod
    def of(cls, stock: Stock) -> Self:
        return cls.model_validate(asdict(stock))

    def build(self) -> Stock:
        fields: dict[str, Any] = dict(self) | {"effort": tuple(self.effort)}
        return Stock(**fields)


def checked_stock(sheet: Mapping[str, object], place: str) -> Stock:
    """For the readers of other formats, so that whatever they give fits a scenario."""
    return validate(StockSpec, from_python(sheet, place)).build()
