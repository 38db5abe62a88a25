"""Operating-point assignment: thrust first, power second, losses third."""

import math
from typing import Final

from railcab_core.messages.radio import StatorNeed, StatorSetting
from railcab_core.vehicles.motor import (
    MAX_STATOR_CURRENT,
    MAX_STATOR_FREQUENCY,
    MIN_STATOR_CURRENT,
    SECTION_RESISTANCE,
    WAVELENGTH,
    thrust_constant,
)
from railcab_core.vehicles.sheet import LinearMotor, VehicleType

# All assumed.
THRUST_RESERVE: Final = 0.4  # of full thrust, because a new setting takes most of a second to arrive
SETTING_AGE: Final = 0.8  # s from a need to the middle of the time for which its setting applies
LIVE_SECTIONS_PER_CAB: Final = 2.0
FULL_CHARGE: Final = 0.95  # a cab asks only for its auxiliary load from here up ...
LOW_CHARGE: Final = 0.45  # ... and for all the power it can take from here down
IDLE_THRUST: Final = 0.01  # of full thrust; below it, no frequency would carry much power


def power_demand(motor: LinearMotor, charge: float) -> float:
    hunger = min(1.0, max(0.0, (FULL_CHARGE - charge) / (FULL_CHARGE - LOW_CHARGE)))
    return motor.auxiliary_power + hunger * (motor.max_transfer_power - motor.auxiliary_power)


def state_need(
    cab: VehicleType, speed: float, acceleration: float, thrust: float, peak_thrust: float, charge: float
) -> StatorNeed:
    """The need of a cab that wants `thrust` on average, and up to `peak_thrust` either way."""
    motor, k = cab.motor, thrust_constant(cab)
    guarded = min(cab.max_thrust, peak_thrust + THRUST_RESERVE * cab.max_thrust)
    least = guarded / (k * motor.max_secondary_current)
    # n·R₁·I₁² + R₂·(F/(K·I₁))² is least at I₁⁴ = R₂·F²/(K²·n·R₁).
    best_fourth = _copper_loss(motor, thrust / k) / (LIVE_SECTIONS_PER_CAB * SECTION_RESISTANCE)
    spare_power = motor.max_transfer_power - _copper_loss(motor, motor.max_secondary_current)
    max_slip = max(0.0, spare_power / guarded - abs(acceleration) * SETTING_AGE / 2)
    power = power_demand(motor, charge)
    copper = _copper_loss(motor, thrust / (k * least))
    slip = (power + copper) * thrust / (thrust * thrust + math.pow(IDLE_THRUST * cab.max_thrust, 2.0))
    speed = max(0.0, speed + acceleration * SETTING_AGE)
    return StatorNeed(
        least_current=least,
        best_current=math.pow(best_fourth, 0.25),
        low_frequency=(speed - max_slip) / WAVELENGTH,
        high_frequency=(speed + max_slip) / WAVELENGTH,
        best_frequency=(speed + min(max_slip, max(-max_slip, slip))) / WAVELENGTH,
        power=power,
    )


def _copper_loss(motor: LinearMotor, current: float) -> float:
    return motor.secondary_resistance * math.pow(current, 2.0)


def assign(needs: list[StatorNeed]) -> StatorSetting:
    """The setting that a master picks for its group."""
    current, fourths, low, high, hungriest = MIN_STATOR_CURRENT, 0.0, -math.inf, math.inf, needs[0]
    for need in needs:
        current, fourths = max(current, need.least_current), fourths + math.pow(need.best_current, 4.0)
        low, high = max(low, need.low_frequency), min(high, need.high_frequency)
        hungriest = need if need.power > hungriest.power else hungriest
    current = max(current, math.pow(fourths / len(needs), 0.25))  # for the least loss of all together
    # Where speeds are so far apart that someone's thrust is cut, they share the shortfall.
    frequency = (low + high) / 2 if low > high else min(high, max(low, hungriest.best_frequency))
    return StatorSetting(min(current, MAX_STATOR_CURRENT), min(MAX_STATOR_FREQUENCY, max(0.0, frequency)))
