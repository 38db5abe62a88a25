"""The states from which the rest of a trip can be made: between a floor and a ceiling of e = v²/2 at each node."""

import math

import numpy as np

from control_room.planning.course import Course, Floats
from control_room.planning.trip import PlanError, Trip
from control_room.planning.zones import Zones, speed_of

CREEP = 0.1  # of the trip's mean speed: a plan goes no slower between halts
SLACK = 1.0 + 1e-6


class Corridor:
    """The ceiling is also the fastest run. The floor holds the momentum that the climbs ahead need."""

    def __init__(self, course: Course, zones: Zones, trip: Trip) -> None:
        self.course, self.zones, self.trip = course, zones, trip
        self.steps = course.steps()
        self.dwelling = trip.dwell * int(course.halt.sum())
        self.ceiling = np.array(self._drive(braking_curve(course, zones, trip)))
        self.shortest_time = self.time(self.ceiling)
        moving = max(trip.time or 2.0 * self.shortest_time, self.shortest_time) - self.dwelling
        self.mean_speed = float(course.length.sum()) / moving
        self.floor = np.array(self._momentum((CREEP * self.mean_speed) ** 2 / 2))

    def time(self, e: Floats) -> float:
        speed = speed_of(e)
        return float(np.sum(2 * self.course.length / (speed[1:] + speed[:-1]))) + self.dwelling

    def follow(self, wanted: Floats) -> Floats:
        """The run that keeps as near to `wanted` as the vehicle and the corridor allow."""
        zones, run = self.zones, [float(self.ceiling[0])]
        bounds = zip(
            self.steps, wanted[1:].tolist(), self.floor[1:].tolist(), self.ceiling[1:].tolist(), strict=True
        )
        for (length, slope, thrust), e, floor, ceiling in bounds:
            e = min(
                max(e, zones.braked(run[-1], length, slope)), zones.driven(run[-1], length, slope, thrust)
            )
            run.append(min(max(e, floor), ceiling))
        return np.array(run)

    def _drive(self, highest: list[float]) -> list[float]:
        run = [self.trip.start_speed**2 / 2]
        for index, step in enumerate(self.steps):
            after = self.zones.driven(run[-1], *step)
            if after <= 0.0 and (highest[index + 1] > 0.0 or after < -1e-9):
                raise self.course.refusal(
                    index, "the vehicle cannot make the climb: at full thrust it stalls"
                )
            run.append(min(max(after, 0.0), highest[index + 1]))
        if run[-1] * SLACK < highest[-1]:
            raise PlanError(
                f"the end speed is out of reach. It can be {math.sqrt(2.0 * run[-1]):.4g} m/s at most."
            )
        return run

    def _momentum(self, creep: float) -> list[float]:
        lowest: list[float] = self.ceiling.tolist()
        for index in range(len(self.steps) - 1, 0, -1):
            length, slope, thrust = self.steps[index]
            lowest[index] = min(
                lowest[index], max(creep, self.zones.driven(lowest[index + 1], -length, slope, thrust))
            )
        return lowest


def braking_curve(course: Course, zones: Zones, trip: Trip) -> list[float]:
    """The highest e from which every limit and halt ahead can be met."""
    if min(trip.start_speed, trip.end_speed, trip.dwell) < 0.0:
        raise PlanError("speeds and the dwell cannot be negative.")
    if trip.end_speed > course.limit[-1] * SLACK:
        raise PlanError(f"the end speed is above the limit there, {course.limit[-1]:.4g} m/s.")
    highest: list[float] = np.where(course.halt, 0.0, course.limit**2 / 2).tolist()
    highest[-1] = trip.end_speed**2 / 2
    for index, (length, slope, _) in reversed(list(enumerate(course.steps()))):
        before = zones.braked(highest[index + 1], -length, slope)
        if before <= 0.0:
            raise course.refusal(index, "the brakes cannot hold the vehicle")
        highest[index] = min(highest[index], before)
    if trip.start_speed > (most := math.sqrt(2.0 * highest[0])) * SLACK:
        message = (
            f"the start speed is too high for the limits and stops ahead. It can be {most:.4g} m/s at most."
        )
        raise PlanError(message, position=trip.start, highest_start_speed=most)
    return highest
