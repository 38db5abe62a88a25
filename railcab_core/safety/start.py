"""The states from which the supervisor's guarantee can begin. No promise has been made yet."""

import math

from railcab_core.commissioning import Placement
from railcab_core.route import Route
from railcab_core.safety.braking import Phases, closure, stopping_distance, top_speed
from railcab_core.safety.grip import SPEED_TOLERANCE, Grip
from railcab_core.safety.supervisor import MARGIN


def _grip(route: Route, step: float, vehicle: Placement) -> Grip:
    grip, speed = Grip(vehicle.type, route), vehicle.speed
    reach = speed * (vehicle.type.actuator_delay + step) + speed * speed / (2.0 * grip.sure_anywhere)
    grip.cover(vehicle.position, vehicle.position + reach)
    return grip


def _first_stop(route: Route, step: float, vehicle: Placement) -> Phases:
    return [(vehicle.type.actuator_delay + step, 0.0), (math.inf, -_grip(route, step, vehicle).sure)]


def starting_gap(
    route: Route, step: float, behind: Placement, ahead: Placement, way: Route | None = None
) -> float:
    """The least gap at which `behind` may start. `way` is the route of `ahead`, if that differs."""
    worst = [(math.inf, -_grip(way or route, step, ahead).worst)]
    return closure(behind.speed, _first_stop(route, step, behind), ahead.speed, worst) + MARGIN


def starting_room(route: Route, step: float, vehicle: Placement) -> float:
    """The least distance from a buffer stop at which a vehicle may start."""
    return stopping_distance(vehicle.speed, _first_stop(route, step, vehicle))


def missed_limit(route: Route, step: float, vehicle: Placement) -> tuple[float, float] | None:
    """Where a speed limit begins that the vehicle is too fast to meet, and that limit."""
    phases, front = _first_stop(route, step, vehicle), vehicle.position
    end = front + stopping_distance(vehicle.speed, phases)
    for begin, limit in route.limits(front - vehicle.type.length + 1e-9, end, vehicle.speed):
        if top_speed(vehicle.speed, phases, begin - front) > limit + SPEED_TOLERANCE:
            return begin, limit
    return None
