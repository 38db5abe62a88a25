"""Whether a long train can climb its line: it must be able to start from a stand anywhere ahead."""

from itertools import accumulate

import numpy as np

from railcab.reading.schema import Problem
from railcab.scenario.vehicles import Vehicle
from railcab_core.track import Track


def check_climb(vehicle: Vehicle, track: Track, index: int) -> None:
    train = vehicle.real_train()
    if train is None or train.consist is None:
        return
    stock, cars, segments = train.stock, train.consist.cars, track.segments
    weight = stock.mass * stock.gravity
    spare = stock.max_thrust - stock.resistance[0]
    # A curve counts as the gradient that resists as much.
    grades = np.array(
        [s.gradient + stock.curve_gradient(1 / abs(s.radius) if s.radius else 0.0) for s in segments]
    )
    if weight * grades.max() < spare:
        return
    joints = np.array([0.0, *accumulate(s.length for s in segments)])
    heights = np.concatenate(([0.0], np.cumsum(np.diff(joints) * grades)))

    def height(x: np.ndarray) -> np.ndarray:
        if track.loop:
            laps, x = np.divmod(x, joints[-1])
            return np.asarray(np.interp(x, joints, heights) + laps * heights[-1])
        return np.asarray(np.interp(x, joints, heights) + np.minimum(x, 0.0) * grades[0])

    start = 0.0 if track.loop else vehicle.position
    # The load changes its trend where either end of the train passes a joint.
    places = np.concatenate(([start], joints, joints + sum(car.length for car in cars)))
    places = np.unique(places % track.length if track.loop else np.clip(places, start, track.length))
    load, front = np.zeros(len(places)), places
    for car in cars:
        load += car.mass * stock.gravity * (height(front) - height(front - car.length)) / car.length
        front = front - car.length
    worst = int(np.argmax(load >= load.max() - 1.0))  # the first of equals
    if load[worst] >= spare:
        raise Problem(
            f"{vehicle.id!r} cannot climb this line. With its front at {places[worst]:.0f} m, the gradient "
            f"under it is {1000 * load[worst] / weight:.1f} ‰, curves included. To start there it needs "
            f"{(load[worst] + stock.resistance[0]) / 1000:.0f} kN, and its locomotives give "
            f"{stock.max_thrust / 1000:.0f} kN. Add locomotives, or take off wagons.",
            *("vehicles", index, "type"),
        )
