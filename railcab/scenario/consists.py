"""A long train's cars as a scenario gives them. The ranges are assumed, and only catch slips."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import groupby
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from railcab.reading.hints import show
from railcab.reading.schema import Model, Problem, quantity, whole
from railcab.scenario.fields import Share, TopSpeed, overlay
from railcab_core.vehicles.consist import Car, Consist, Coupler
from railcab_core.vehicles.heavy_haul import ZHANG_ZHUAN
from railcab_core.vehicles.trains import HAUL_EFFICIENCY, HAUL_SPEED

MAX_CARS = 1000
LEAST_BRAKING = 0.05  # m/s²

_USUAL = ZHANG_ZHUAN.cars[2]  # a wagon, whose resistance and coupler serve where none is given

Force = Annotated[float, quantity("N", 0.0, 1e8)]
Stiffness = Annotated[float, quantity("N/m", 1e4, 1e10)]


def _three(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError(f"expected [c0, c1, c2], for each kilogram, but found {show(value)}.")
    return value


Resistance = Annotated[
    tuple[
        Annotated[float, quantity("m/s²", 0.0, 1.0)],
        Annotated[float, quantity("", 0.0, 0.1)],
        Annotated[float, quantity("", 0.0, 0.01)],
    ],
    BeforeValidator(_three),
]


class CouplerSpec(Model):
    stiffness: Stiffness = _USUAL.coupler.stiffness
    damping: Annotated[float, quantity("N/(m/s)", 0.0, 1e8)] = _USUAL.coupler.damping
    slack: Annotated[float, quantity("m", 0.0, 0.5)] = _USUAL.coupler.slack
    travel: Annotated[float, quantity("m", 0.001, 2.0)] = _USUAL.coupler.travel
    stop_stiffness: Stiffness = _USUAL.coupler.stop_stiffness

    @model_validator(mode="after")
    def _check_stop(self) -> Self:
        if self.stop_stiffness < self.stiffness:
            raise Problem(
                f"stop_stiffness, {self.stop_stiffness:g} N/m, is below the stiffness. Raise it.", "stiffness"
            )
        return self


class CarSpec(Model):
    """`count` like cars in a row."""

    synonyms: ClassVar[Mapping[str, str]] = {"number": "count", "weight": "mass", "traction": "max_thrust"}

    count: Annotated[int, whole(1, MAX_CARS)] = 1
    mass: Annotated[float, quantity("kg", 1000.0, 2e7)]
    length: Annotated[float, quantity("m", 1.0, 2000.0)]
    max_brake: Force
    max_thrust: Force = 0.0
    max_power: Annotated[float, quantity("W", 1000.0, 1e9)] | None = None
    max_rate: Annotated[float, quantity("N/s", 1.0, 1e10)] | None = None
    resistance: Resistance = _USUAL.resistance
    coupler: CouplerSpec = Field(default_factory=CouplerSpec)

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if self.max_power is not None and not self.max_thrust:
            raise Problem("only a locomotive has power. Give it a max_thrust too.", "max_power")
        return self

    def build(self) -> Car:
        fields: dict[str, Any] = dict(self) | {"coupler": Coupler(**dict(self.coupler))}
        del fields["count"]
        return Car(**fields)


class ConsistSpec(Model):
    cars: list[CarSpec] = Field(min_length=1, max_length=MAX_CARS)
    coupler: CouplerSpec | None = Field(default=None, exclude=True)  # its keys are laid over every car's
    channels: Annotated[int, whole(2, MAX_CARS)] = ZHANG_ZHUAN.channels
    curve_resistance: Annotated[float, quantity("m", 0.0, 10.0)] = ZHANG_ZHUAN.curve_resistance
    max_speed: TopSpeed = HAUL_SPEED
    efficiency: Annotated[float, quantity("", 0.01, 1.0)] = HAUL_EFFICIENCY
    regeneration: Share = 0.0

    @classmethod
    def expand(cls, data: object) -> object:
        if not (isinstance(data, dict) and isinstance(data.get("cars"), list)):
            return data
        if not isinstance(data.get("coupler"), dict):
            return data
        common = {"coupler": data["coupler"]}
        cars = [overlay(car, common) if isinstance(car, dict) else car for car in data["cars"]]
        return data | {"cars": cars, "coupler": None}

    @model_validator(mode="after")
    def _check_train(self) -> Self:
        count = sum(car.count for car in self.cars)
        if not 2 <= count <= MAX_CARS:
            advice = "Describe one mass under 'stock'." if count < 2 else "Join wagons into rakes."
            raise Problem(f"a consist has 2 to {MAX_CARS} cars, but this has {count}. {advice}", "cars")
        if not any(car.max_thrust for car in self.cars):
            raise Problem("no car is a locomotive. Give one a max_thrust.", "cars")
        if (most := self.build().most_deceleration) < LEAST_BRAKING:
            raise Problem(
                f"the brakes give {most:.3g} m/s², and a train needs {LEAST_BRAKING:g}. Raise max_brake.",
                "cars",
            )
        return self

    def build(self) -> Consist:
        cars = tuple(car for spec in self.cars for car in (spec.build(),) * spec.count)
        return Consist(cars, self.channels, self.curve_resistance)


def consist_sheet(consist: Consist) -> dict[str, Any]:
    """A built-in consist as a user would write it."""
    cars = [{"count": len(list(alike)), **asdict(car)} for car, alike in groupby(consist.cars)]
    return {"cars": cars, "channels": consist.channels, "curve_resistance": consist.curve_resistance}
