"""A random track."""

from random import Random
from typing import Any

from railcab.campaign.draw.ranges import Ranges, spread

ROOM_PER_CAB = 12.0  # m
LENGTH = (100.0, 450.0)  # m beyond that room; a fast convoy reaches the buffer stop of a short line
SEGMENT = (10.0, 150.0)  # m
LIMIT = (3.0, 9.0)  # m/s

# Shares of tracks that have any, and then of their segments.
HILLY, SLOPING = 0.7, 0.7
WINDING, CURVED = 0.6, 0.5
RESTRICTED, LIMITED = 0.35, 0.3


def draw_track(chance: Random, ranges: Ranges, cabs: int) -> dict[str, Any]:
    loop = chance.random() < ranges.loops
    hilly, winding, restricted = (chance.random() < share for share in (HILLY, WINDING, RESTRICTED))
    remaining = cabs * ROOM_PER_CAB + chance.uniform(*LENGTH)
    segments: list[dict[str, float]] = []
    while remaining > 0.0:
        length, gradient = round(spread(chance, *SEGMENT), 1), 0.0
        if hilly and chance.random() < SLOPING:
            steepness = chance.choice((ranges.gradient, round(chance.uniform(0.0, ranges.gradient), 4)))
            gradient = chance.choice((-1, 1)) * min(steepness, ranges.gradient)
        for slope in (gradient, -gradient) if loop else (gradient,):  # a loop comes back to its height
            segment = {"length": length, "gradient": slope + 0.0}
            if (winding or loop) and chance.random() < CURVED:
                segment["radius"] = chance.choice((-1, 1)) * spread(chance, *ranges.radius)
            if restricted and chance.random() < LIMITED:
                segment["speed_limit"] = round(chance.uniform(*LIMIT), 1)
            segments.append(segment)
            remaining -= length
    chance.shuffle(segments)
    return {"loop": loop, "segments": segments}
