"""The states from which the supervisor's guarantee can begin. No promise has been made yet."""

import math

from railcab_core.safety.braking import Phases, closure, stopping_distance, top_speed
from railcab_core.safety.braking_bounds import SPEED_TOLERANCE, BrakingBounds
from railcab_core.safety.supervisor import MARGIN
from railcab_core.track.placement import Placement
from railcab_core.track.route import Route


def _braking_bounds(route: Route, step: float, vehicle: Placement) -> BrakingBounds:
    braking_bounds, speed = BrakingBounds(vehicle.type, route), vehicle.speed
    reach = speed * (vehicle.type.actuator_delay + step) + speed * speed / (
        2.0 * braking_bounds.sure_anywhere
    )
    braking_bounds.cover(vehicle.position, vehicle.position + reach)
    return braking_bounds


def _first_stop(route: Route, step: float, vehicle: Placement) -> Phases:
    return [
        (vehicle.type.actuator_delay + step, 0.0),
        (math.inf, -_braking_bounds(route, step, vehicle).sure),
    ]


def starting_gap(
    route: Route, step: float, behind: Placement, ahead: Placement, way: Route | None = None
) -> float:
    """The least gap at which `behind` may start. `way` is the route of `ahead`, if that differs."""
    worst = [(math.inf, -_braking_bounds(way or route, step, ahead).worst)]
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
