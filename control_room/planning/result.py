"""A finished plan."""

from dataclasses import dataclass

import numpy as np

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.zones import speed_of


@dataclass(frozen=True, slots=True)
class Plan:
    """Speed² is linear in position between nodes. A dwell is two nodes at one position."""

    position: Floats  # these four for each node
    speed: Floats
    time: Floats
    limit: Floats
    gradient: Floats  # the rest for each step
    force: Floats  # mean; negative when it brakes
    step_energy: Floats  # J drawn from the supply
    mode: tuple[str, ...]  # traction, coasting, electric, pneumatic_1 to pneumatic_3, or dwell

    @property
    def running_time(self) -> float:
        return float(self.time[-1])

    @property
    def energy(self) -> float:
        return float(self.step_energy.sum())

    @property
    def energy_kwh(self) -> float:
        return self.energy / 3.6e6


def describe(corridor: Corridor, e: Floats) -> Plan:
    course, speed, dwell = corridor.course, speed_of(e), corridor.trip.dwell
    force, energy, time = corridor.zones.judge(speed[:-1], speed[1:], course.length, course.slope)
    modes = np.array(corridor.zones.modes(force, speed, course.length))
    waits = np.flatnonzero(course.halt & (dwell > 0.0))
    return Plan(
        np.insert(course.position, waits, course.position[waits]),
        np.insert(speed, waits, 0.0),
        np.cumsum([0.0, *np.insert(time, waits, dwell)]),
        np.insert(course.limit, waits, course.limit[waits]),
        np.insert(course.gradient, waits, course.gradient[waits]),
        np.insert(force, waits, 0.0),
        np.insert(energy, waits, 0.0),
        tuple(np.insert(modes, waits, "dwell").tolist()),
    )
