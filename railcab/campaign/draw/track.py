"""A random track. The figures are for the test cab, and grow with a faster one's stopping distance and speed."""

from random import Random
from typing import Any

from railcab.campaign.draw.ranges import Ranges, pace, spread
from railcab_core.vehicles.sheet import VehicleType

ROOM_PER_CAB = 12.0  # m
LENGTH = (100.0, 450.0)  # m beyond that room; a fast convoy reaches the buffer stop of a short line
SEGMENT = (10.0, 150.0)  # m
LIMIT = (3.0, 9.0)  # m/s
STEEPEST_SHARE = 0.024  # the steepest gradient for each m/s² of a faster cab's brake

# Shares of tracks that have any, and then of their segments.
HILLY, SLOPING = 0.7, 0.7
WINDING, CURVED = 0.6, 0.5
RESTRICTED, LIMITED = 0.35, 0.3


def draw_track(chance: Random, ranges: Ranges, cab: VehicleType, cabs: int, more: float) -> dict[str, Any]:
    """`more` times as long as usual."""
    loop = chance.random() < ranges.loops
    length = (cabs * ROOM_PER_CAB + more * chance.uniform(*LENGTH)) * _scale(cab)
    return {"loop": loop, "segments": draw_segments(chance, ranges, cab, length, loop)}


def draw_segments(
    chance: Random, ranges: Ranges, cab: VehicleType, remaining: float, loop: bool
) -> list[dict[str, float]]:
    hilly, winding, restricted = (chance.random() < share for share in (HILLY, WINDING, RESTRICTED))
    scale = _scale(cab)
    steepest = (
        ranges.gradient if scale == 1.0 else min(ranges.gradient, STEEPEST_SHARE * cab.brake_deceleration)
    )
    segments: list[dict[str, float]] = []
    while remaining > 0.0:
        length, gradient = round(scale * spread(chance, *SEGMENT), 1), 0.0
        if hilly and chance.random() < SLOPING:
            steepness = chance.choice((steepest, round(chance.uniform(0.0, steepest), 4)))
            gradient = chance.choice((-1, 1)) * min(steepness, steepest)
        for slope in (gradient, -gradient) if loop else (gradient,):  # a loop comes back to its height
            segment = {"length": length, "gradient": slope + 0.0}
            if (winding or loop) and chance.random() < CURVED:
                segment["radius"] = chance.choice((-1, 1)) * round(scale * spread(chance, *ranges.radius), 1)
            if restricted and chance.random() < LIMITED:
                segment["speed_limit"] = round(pace(cab) * chance.uniform(*LIMIT), 1)
            segments.append(segment)
            remaining -= length
    chance.shuffle(segments)
    return segments


def _scale(cab: VehicleType) -> float:
    return float(pace(cab) ** 1.6)
