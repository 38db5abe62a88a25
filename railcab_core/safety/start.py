"""The states from which the supervisor's guarantee can begin. No promise has been made yet."""

from railcab_core.safety.braking import Phase, braking_to_rest, closure, stopping_distance, top_speed
from railcab_core.safety.braking_bounds import SPEED_TOLERANCE, WINDOW_SLACK, BrakingBounds
from railcab_core.safety.supervisor import MARGIN
from railcab_core.track.placement import Placement
from railcab_core.track.route import Route, SpeedLimit


def _braking_bounds(route: Route, step: float, vehicle: Placement) -> BrakingBounds:
    braking_bounds, speed = BrakingBounds(vehicle.type, route), vehicle.speed
    reach = speed * vehicle.type.actuator_delay + speed * speed / (2.0 * braking_bounds.sure_anywhere)
    # The window's own slack usually takes in the first step. Any more would refuse starts that are safe.
    braking_bounds.cover(vehicle.position, vehicle.position + reach + max(0.0, speed * step - WINDOW_SLACK))
    return braking_bounds


def _first_stop(route: Route, step: float, vehicle: Placement) -> Phase:
    return Phase(
        vehicle.type.actuator_delay + step, 0.0, braking_to_rest(_braking_bounds(route, step, vehicle).sure)
    )


def starting_gap(
    route: Route, step: float, behind: Placement, ahead: Placement, way: Route | None = None
) -> float:
    """The least gap at which `behind` may start. `way` is the route of `ahead`, if that differs."""
    worst = braking_to_rest(_braking_bounds(way or route, step, ahead).worst)
    return closure(behind.speed, _first_stop(route, step, behind), ahead.speed, worst) + MARGIN


def starting_room(route: Route, step: float, vehicle: Placement) -> float:
    """The least distance from a buffer stop at which a vehicle may start."""
    return stopping_distance(vehicle.speed, _first_stop(route, step, vehicle))


def missed_limit(route: Route, step: float, vehicle: Placement) -> SpeedLimit | None:
    """One that the vehicle is too fast to meet."""
    phases, front = _first_stop(route, step, vehicle), vehicle.position
    end = front + stopping_distance(vehicle.speed, phases)
    for limit in route.limits(front - vehicle.type.length + 1e-9, end, vehicle.speed):
        if top_speed(vehicle.speed, phases, limit.begin - front) > limit.speed + SPEED_TOLERANCE:
            return limit
    return None
