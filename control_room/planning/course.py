"""The distance axis of the grid: a trip cut into steps, each with one gradient and one speed limit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from control_room.planning.trip import PlanError, Trip
from railcab_core.track.integral import TrackIntegral
from railcab_core.track.layout import Track
from railcab_core.track.route import Route
from railcab_core.vehicles.stock import Stock

Floats = NDArray[np.float64]

STEPS = 700  # for a trip, unless that makes them longer than ...
LONGEST_STEP = 70.0  # m
SHORTEST_TRIP = 0.01  # m
LONGEST_TRIP = 5e6  # m
MOST_NODES = 400_000
# Speed changes fastest with distance near a halt, so extra nodes stand at these multiples of a step from it.
# More of them come after it, where a step's thrust is held to the power limit at its faster end.
NEAR_HALT = np.concatenate(
    [-0.03 * 1.4 ** np.arange(12), 0.03 * 1.4 ** np.arange(8), 0.45 * 1.08 ** np.arange(44)]
)


@dataclass(frozen=True, slots=True)
class Course:
    position: Floats  # for each node
    limit: Floats
    halt: NDArray[np.bool_]  # true at the stops on the way
    length: Floats  # for each step
    gradient: Floats  # as the vehicle feels it
    slope: Floats  # the same, with the curves' resistance as a gradient
    thrust: Floats  # the multiple of the thrust limit that may be used: 1, or more with the reserve

    def steps(self) -> list[tuple[float, float, float]]:
        """Each one's length, slope and thrust."""
        return list(zip(self.length.tolist(), self.slope.tolist(), self.thrust.tolist(), strict=True))

    def refusal(self, step: int, trouble: str) -> PlanError:
        position, gradient = float(self.position[step]), self.gradient[step]
        curve = self.slope[step] - gradient
        trouble += f" at {position:.0f} m, on a gradient of {gradient * 100:.2f} %"
        if curve > 5e-5:
            trouble += f", in a curve that resists like {curve * 100:.2f} % more"
        return PlanError(f"{trouble}.", position=position)


def survey(track: Track, stock: Stock, trip: Trip) -> Course:
    route = Route(track)
    start, end = trip.start, _end(route, trip)
    laps = np.zeros(1)
    if track.loop:
        first, last = (math.floor(x / route.length) for x in (start - stock.length, end))
        _check_size((last - first + 1) * len(track.segments))
        laps = route.length * np.arange(first, last + 1.0)
    lengths = np.array([segment.length for segment in track.segments])
    begins = np.add.outer(laps, np.cumsum(lengths) - lengths).ravel()
    stops = np.add.outer(laps, np.array(track.stops)).ravel()
    stops = np.unique(stops[(stops > start + SHORTEST_TRIP) & (stops < end - SHORTEST_TRIP)].round(6))
    limits = np.tile([segment.speed_limit or math.inf for segment in track.segments], len(laps))
    falls, rises = begins[1:][limits[1:] < limits[:-1]], begins[1:][limits[1:] > limits[:-1]]
    span = 0.0 if stock.gradient_at_head else stock.length
    step = min(LONGEST_STEP, (end - start) / STEPS)
    # A long vehicle feels no joint sharply, and a dense survey is averaged over each step.
    joints = begins[(begins > start) & (begins < end)]
    joints = joints[: 0 if span > step or len(joints) > 4 * (end - start) / step else None]
    position = _nodes(
        np.array([start, *stops, end]), np.concatenate([falls, rises + stock.length, joints]), step
    )
    return _measure(route, track, stock, position, stops)


def split(course: Course, pieces: NDArray[np.intp], track: Track, stock: Stock) -> Course:
    """The same course with each step cut into so many equal `pieces`."""
    _check_size(float(pieces.sum()))
    return _measure(Route(track), track, stock, _cut(course.position, pieces), course.position[course.halt])


def _measure(route: Route, track: Track, stock: Stock, position: Floats, stops: Floats) -> Course:
    length, span = np.diff(position), 0.0 if stock.gradient_at_head else stock.length
    heights = [route.mean_height(x, span) if span else route.height(x) for x in position.tolist()]
    gradient = np.diff(heights) / length
    curves = np.array(
        [stock.curve_gradient(abs(1.0 / s.radius)) if s.radius else 0.0 for s in track.segments]
    )
    slope = gradient + np.diff(TrackIntegral(track, curves).at(position - span / 2)) / length
    middles = (position[1:] - length / 2).tolist()
    step_limit = np.array([route.limit_under(x, stock.length, stock.max_speed) for x in middles])
    limit = np.minimum([step_limit[0], *step_limit], [*step_limit, step_limit[-1]])
    return Course(position, limit, np.isin(position, stops), length, gradient, slope, np.ones_like(length))


def _end(route: Route, trip: Trip) -> float:
    end = (trip.start + route.length if route.loop else route.length) if trip.end is None else trip.end
    if not route.loop and not (trip.start >= 0.0 and end <= route.length + 1e-6):
        raise PlanError(
            f"the trip from {trip.start:g} m to {end:g} m leaves the track, which is {route.length:g} m long."
        )
    if not SHORTEST_TRIP <= end - trip.start <= LONGEST_TRIP:
        raise PlanError(
            f"the trip's end, {end:g} m, must lie beyond its start, {trip.start:g} m, "
            f"by at most {LONGEST_TRIP / 1e3:g} km."
        )
    return end


def _check_size(nodes: float) -> None:
    if nodes > MOST_NODES:
        raise PlanError("the trip has too many laps, stops and changes to plan at once. Plan it in parts.")


def _nodes(halts: Floats, changes: Floats, step: float) -> Floats:
    _check_size(len(halts) * len(NEAR_HALT) + len(changes))
    near = np.add.outer(halts, step * NEAR_HALT).ravel()
    marks = np.unique(np.concatenate([changes, near]))
    marks = marks[(marks > halts[0]) & (marks < halts[-1])]
    after = np.searchsorted(halts, marks)
    tiny = step * 1e-5  # nodes that differ by rounding alone are one
    clear = np.minimum(halts[after] - marks, marks - halts[after - 1]) > tiny
    marks = np.union1d(halts, marks[clear & (np.diff(marks, prepend=-math.inf) > tiny)])
    # However close two halts are, the vehicle needs a node between them at which it moves.
    at_halts = np.isin(marks, halts)
    least = 1 + (at_halts[1:] & at_halts[:-1])
    return _cut(marks, np.maximum(np.ceil(np.diff(marks) / step - 1e-9).astype(np.intp), least))


def _cut(marks: Floats, pieces: NDArray[np.intp]) -> Floats:
    return np.asarray(np.interp(np.arange(pieces.sum() + 1), [0, *np.cumsum(pieces)], marks))
