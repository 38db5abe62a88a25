"""How hard a vehicle can be sure to brake on a stretch, and how hard it might."""

import math
from typing import Final

from railcab_core.track.route import Route
from railcab_core.vehicles.sheet import VehicleType
from railcab_core.vehicles.stock import GRAVITY

SPEED_TOLERANCE: Final = 0.05  # m/s over a limit, so that a vehicle can cruise at it
SPEED_ALLOWANCE: Final = 1.05  # drag is bounded at this multiple of the top speed, or at that tolerance
WINDOW_SLACK: Final = 3.0  # m by which a stretch may move before the map is read again


class BrakingBounds:
    """Bounds on deceleration, in m/s², for the stretch last given to `cover`. At first that is the whole track."""

    def __init__(self, sheet: VehicleType, route: Route) -> None:
        self._sheet = sheet
        self._route = route
        self._least_resistance = GRAVITY * sheet.rolling_resistance
        top = max(sheet.max_speed * SPEED_ALLOWANCE, sheet.max_speed + SPEED_TOLERANCE)
        self._most_resistance = sheet.resistance(top, route.sharpest_curve, None) / sheet.mass
        self._start = self._end = math.inf
        self.sure = 0.0  # the least that the full brake gives
        self.natural = 0.0  # the most that resistance and gradient give by themselves
        self.worst = 0.0  # the most that anything gives
        self.most_acceleration = 0.0  # the most that it can accelerate
        self._set(route.steepest_descent, route.steepest_climb)
        self.sure_anywhere = self.sure
        self.natural_anywhere = self.natural
        self.worst_anywhere = self.worst
        self.most_acceleration_anywhere = self.most_acceleration
        self._uniform = route.steepest_descent == route.steepest_climb

    def cover(self, start: float, end: float) -> None:
        """Make the bounds hold while the front end is anywhere from `start` to `end`."""
        if self._uniform or (
            0.0 <= start - self._start <= WINDOW_SLACK and 0.0 <= self._end - end <= 2 * WINDOW_SLACK
        ):
            return
        self._start, self._end = start, end + WINDOW_SLACK
        least, most = self._route.gradient_range(start - self._sheet.length, self._end)
        self._set(least, most)

    def _set(self, least_gradient: float, most_gradient: float) -> None:
        sheet = self._sheet
        least = self._least_resistance + GRAVITY / sheet.inertia * least_gradient
        self.natural = self._most_resistance + GRAVITY / sheet.inertia * most_gradient
        self.sure = sheet.brake_deceleration + least
        self.worst = sheet.brake_deceleration + self.natural
        self.most_acceleration = max(0.0, sheet.max_thrust / sheet.mass - least)
