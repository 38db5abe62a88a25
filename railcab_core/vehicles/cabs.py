"""The built-in cabs, and a cab as the planner sees it."""

from typing import Final

from railcab_core.vehicles.sheet import LinearMotor, RangeSensor, VehicleType
from railcab_core.vehicles.stock import GRAVITY, Stock

CAB_EFFICIENCY: Final = 0.8  # assumed; the simulated motor gives about this at half thrust and speed

TEST_CAB: Final = VehicleType()

# No such vehicle has been built: every figure is assumed, at the scale of a single railcar.
FULL_SIZE: Final = VehicleType(
    length=18.0,
    mass=32_000.0,
    max_speed=50.0,  # so that a follower can still close up at 160 km/h
    max_thrust=28_800.0,
    brake_deceleration=1.2,
    promise_share=0.5,
    actuator_delay=0.3,
    rolling_resistance=0.0015,
    curve_resistance=0.6,
    drag=2.0,
    reference_error=0.05,
    radar=RangeSensor(min_range=1.0, max_range=400.0, period=0.06, error=0.2),
    infrared=RangeSensor(min_range=0.05, max_range=60.0, period=0.05, error=0.03, relative_error=0.001),
    drive=LinearMotor(
        max_transfer_power=150e3,
        battery_capacity=108e6,
        auxiliary_power=10e3,
        max_secondary_current=600.0,
        secondary_resistance=0.03,
    ),
)

CAB_TYPES: Final = {"railcab": TEST_CAB, "full_size": FULL_SIZE}


def cab_stock(cab: VehicleType) -> Stock:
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
