"""Shorter steps where the grid would lose time.

A step has one acceleration, the lesser of those at its two ends, so it falls short of the true run by length·Δa/2 in e.
That costs most at low speed, and before a crest. A step that loses c seconds loses c/n when cut into n pieces, so the
fewest pieces that keep the whole loss within bounds are in proportion to √c.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from control_room.planning.corridor import braking_curve
from control_room.planning.course import Course, Floats, split, survey
from control_room.planning.full_thrust import fastest_run
from control_room.planning.trip import Trip
from control_room.planning.zones import Zones, speed_of
from railcab_core.track.layout import Track

MOST_LOSS = 0.0015  # of the fastest run's time in motion
AIM = 0.8  # of that, so that one round is mostly enough
MOST_ROUNDS = 3
MOST_PIECES = 16  # of a step in one round
LONGEST_STEP = 0.7  # of the distance in which the speed settles to its balance; a longer one overshoots it


def refined_course(track: Track, zones: Zones, trip: Trip) -> Course:
    """Raises PlanError, though not for a stall."""
    course, rounds = survey(track, zones.stock, trip), 0
    while True:
        highest = braking_curve(course, zones, trip)
        run, thrust = fastest_run(course, zones, highest, trip.start_speed**2 / 2)
        course, pieces = replace(course, thrust=np.array(thrust)), np.ones(len(thrust), np.intp)
        if len(run) > 1 and rounds < MOST_ROUNDS:
            pieces[: len(run) - 1] = _pieces(course, zones, np.array(run), np.array(highest[: len(run)]))
        if pieces.max() == 1:
            return course
        course, rounds = split(course, pieces, track, zones.stock), rounds + 1


def _pieces(course: Course, zones: Zones, e: Floats, highest: Floats) -> NDArray[np.intp]:
    """For each step of the true run `e`."""
    count = len(e) - 1
    length, slope, thrust = course.length[:count], course.slope[:count], course.thrust[:count]
    before, after, speed = e[:-1], e[1:], speed_of(e)
    mean = np.maximum((before + after) / 2, 1e-12)
    first, last, middle, faster = zones.accelerations(
        np.array([before, after, mean, 1.02 * mean]), slope, thrust
    )
    settling = length * (middle - faster) / (0.02 * mean)
    total = np.maximum(speed[1:] + speed[:-1], 1e-9)
    time, free = 2 * length / total, after < highest[1:]

    # Seconds lost for each unit of e that is missing at a step's end. A limit or a halt wipes the shortfall out.
    own = (time / total + np.append((time / total)[1:], 0.0)) / np.maximum(speed[1:], 1e-9)
    kept = np.append(np.exp(-np.maximum(settling[1:], 0.0)), 0.0)
    weights = [0.0]
    for cost, share, counts in zip(own[::-1].tolist(), kept[::-1].tolist(), free[::-1].tolist(), strict=True):
        weights.append(counts * (cost + share * weights[-1]))
    loss = np.array(weights[:0:-1]) * length * np.abs(last - first) / 2

    # A step also cuts the corner where thrust gives way to a limit or to the brake.
    limit = np.maximum(course.limit[:count], course.limit[1 : count + 1]) ** 2 / 2
    braked = zones.arcs(after, -length / 2, slope, thrust)[0]
    halfway = speed_of(np.maximum(np.minimum.reduce([before + length / 2 * first, limit, braked]), mean))
    loss += (
        ~free * 2 * np.maximum(time - length / (speed[:-1] + halfway) - length / (halfway + speed[1:]), 0.0)
    )

    pieces, allowed = settling / LONGEST_STEP, MOST_LOSS * time.sum()
    if loss.sum() > allowed:
        pieces = np.maximum(pieces, np.sqrt(loss) * np.sqrt(loss).sum() / (AIM * allowed))
    return np.asarray(np.clip(np.ceil(pieces), 1, MOST_PIECES), np.intp)
