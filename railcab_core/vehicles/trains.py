"""A train's data sheet, and the built-in trains."""

from dataclasses import dataclass, replace
from typing import Final

from railcab_core.vehicles.consist import Consist
from railcab_core.vehicles.heavy_haul import CHOU_XIA, ZHANG_ZHUAN
from railcab_core.vehicles.sheet import GRAVITY, CabType
from railcab_core.vehicles.stock import Stock

MAX_WIND: Final = 30.0  # m/s either way, for which the supervisor allows
SERVICE_SHARE: Final = 0.6  # of the emergency deceleration, for ordinary braking; assumed
SHORTEST: Final = 1.0  # m, taken for a train that its file gives as a point
HAUL_SPEED: Final = 80 / 3.6  # a long train's top speed; assumed
HAUL_EFFICIENCY: Final = 0.85  # of its electric locomotives; assumed
HAUL_BRAKING: Final = 0.9  # m/s², its emergency deceleration if its brakes can give as much; assumed
CAB_EFFICIENCY: Final = 0.8  # assumed; the simulated motor gives about this at half thrust and speed


@dataclass(frozen=True, slots=True)
class TrainType:
    stock: Stock
    brake_deceleration: float = 0.9  # emergency braking force over inertial mass; assumed
    actuator_delay: float = 0.5  # assumed
    consist: Consist | None = None  # for a long train, whose `stock` is then all of it as one mass

    @property
    def length(self) -> float:
        return max(self.stock.length, SHORTEST)

    def mismatched(self, mass: float, resistance: float) -> "TrainType":
        """The same train, `mass` times as heavy, and `resistance` times as resistant for each tonne."""
        r0, r1, r2 = (term * mass * resistance for term in self.stock.resistance)
        train = replace(self, stock=replace(self.stock, mass=self.stock.mass * mass, resistance=(r0, r1, r2)))
        if self.consist is None:
            return train
        consist = self.consist.mismatched(mass, resistance)
        braking = min(self.brake_deceleration, consist.most_deceleration)
        return replace(train, consist=consist, brake_deceleration=braking)

    def envelope(self) -> CabType:
        """The data sheet from which a supervisor bounds this train's motion, in any wind."""
        stock = self.stock
        mass, top = stock.mass * stock.inertia, stock.max_speed
        least = min(stock.resistance[0], stock.running_resistance(0.0, -MAX_WIND))
        sharpest = 1.0 / 75.0
        return CabType(
            length=self.length,
            mass=mass,
            inertia=stock.inertia * GRAVITY / stock.gravity,
            max_speed=top,
            max_thrust=stock.max_thrust,
            brake_deceleration=self.brake_deceleration,
            actuator_delay=self.actuator_delay,
            rolling_resistance=least / (mass * GRAVITY),
            curve_resistance=stock.curve_gradient(sharpest) / sharpest * max(1.0, stock.gravity / GRAVITY),
            drag=(stock.running_resistance(top, MAX_WIND) - least) / (top * top),
        )


def long_train(consist: Consist) -> TrainType:
    stock = consist.as_one_mass(HAUL_SPEED, HAUL_EFFICIENCY, 0.0)
    return TrainType(stock, min(HAUL_BRAKING, consist.most_deceleration), consist=consist)


def cab_stock(cab: CabType) -> Stock:
    """A cab as the planner sees it. It brakes no harder than its motor alone could."""
    return Stock(
        mass=cab.mass,
        max_speed=cab.max_speed,
        max_thrust=cab.max_thrust,
        length=cab.length,
        resistance=(cab.mass * GRAVITY * cab.rolling_resistance, 0.0, cab.drag),
        curve_resistance=cab.curve_resistance,
        electric_brake=cab.max_thrust,
        pneumatic_brake=max(0.0, cab.mass * cab.brake_deceleration - cab.max_thrust),
        max_deceleration=min(cab.max_thrust / cab.mass, cab.brake_deceleration),
        efficiency=CAB_EFFICIENCY,
        regeneration=CAB_EFFICIENCY,
    )


# Geng, Muta and Hoshino give the engine's 2,700 hp, the 14 cars and the 17 handle positions. The rest is assumed.
DIESEL = TrainType(
    Stock(
        mass=820e3,
        max_speed=120 / 3.6,
        max_thrust=225e3,
        inertia=1.06,
        length=370.0,
        resistance=(13.4e3, 220.0, 16.5),
        max_power=1.5e6,  # at the wheel, after the hydraulic drive and the auxiliaries
        max_deceleration=0.35,
        efficiency=0.28,
        notches=16,
        idle_fuel=0.02 / 3600,
        fuel_energy=36e9,
    )
)

TRAIN_TYPES = {"diesel": DIESEL, "chou-xia": long_train(CHOU_XIA), "zhang-zhuan": long_train(ZHANG_ZHUAN)}
