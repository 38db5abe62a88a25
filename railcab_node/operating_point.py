"""Operating-point assignment: thrust first, power second, losses third."""

from collections.abc import Sequence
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
from railcab_core.vehicles.sheet import CabType

# All assumed.
THRUST_RESERVE: Final = 0.4  # of full thrust, because a new setting takes most of a second to arrive
SETTING_AGE: Final = 0.8  # s from a need to the middle of the time for which its setting applies
LIVE_SECTIONS_PER_CAB: Final = 2.0
FULL_CHARGE: Final = 0.95  # a cab asks only for its auxiliary load from here up ...
LOW_CHARGE: Final = 0.45  # ... and for all the power it can take from here down
IDLE_THRUST: Final = 0.01  # of full thrust; below it, no frequency would carry much power


def power_demand(cab: CabType, charge: float) -> float:
    hunger = min(1.0, max(0.0, (FULL_CHARGE - charge) / (FULL_CHARGE - LOW_CHARGE)))
    return cab.auxiliary_power + hunger * (cab.max_transfer_power - cab.auxiliary_power)


def state_need(
    cab: CabType, speed: float, acceleration: float, thrust: float, peak_thrust: float, charge: float
) -> StatorNeed:
    """The need of a cab that wants `thrust` on average, and up to `peak_thrust` either way."""
    k = thrust_constant(cab)
    guarded = min(cab.max_thrust, peak_thrust + THRUST_RESERVE * cab.max_thrust)
    least = guarded / (k * cab.max_secondary_current)
    # n·R₁·I₁² + R₂·(F/(K·I₁))² is least at I₁⁴ = R₂·F²/(K²·n·R₁).
    best = (
        cab.secondary_resistance * (thrust / k) ** 2 / (LIVE_SECTIONS_PER_CAB * SECTION_RESISTANCE)
    ) ** 0.25
    worst_copper = cab.secondary_resistance * cab.max_secondary_current**2
    max_slip = max(
        0.0, (cab.max_transfer_power - worst_copper) / guarded - abs(acceleration) * SETTING_AGE / 2
    )
    power = power_demand(cab, charge)
    copper = cab.secondary_resistance * (thrust / (k * least)) ** 2
    slip = (power + copper) * thrust / (thrust * thrust + (IDLE_THRUST * cab.max_thrust) ** 2)
    slip = min(max_slip, max(-max_slip, slip))
    speed = max(0.0, speed + acceleration * SETTING_AGE)
    low, high, wanted = ((speed + s) / WAVELENGTH for s in (-max_slip, max_slip, slip))
    return StatorNeed(least, best, low, high, wanted, power)


def assign(needs: Sequence[StatorNeed]) -> StatorSetting:
    """The setting that a master picks for its group."""
    least_loss: float = (sum(need.best_current**4 for need in needs) / len(needs)) ** 0.25
    current = max(MIN_STATOR_CURRENT, least_loss, *(need.least_current for need in needs))
    low = max(need.low_frequency for need in needs)
    high = min(need.high_frequency for need in needs)
    if low > high:  # speeds so far apart that someone's thrust is cut: share the shortfall
        frequency = (low + high) / 2
    else:
        frequency = min(high, max(low, max(needs, key=lambda need: need.power).best_frequency))
    return StatorSetting(min(current, MAX_STATOR_CURRENT), min(MAX_STATOR_FREQUENCY, max(0.0, frequency)))
