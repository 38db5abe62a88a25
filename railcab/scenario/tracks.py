"""A track as a scenario gives it, and the built-in tracks."""

import math
from itertools import pairwise
from typing import Any

from railcab.formats.track_spec import TrackSpec

__all__ = ["TRACKS", "TrackSpec"]


def _paderborn() -> dict[str, Any]:
    """Lengths, top speed and steepest gradient are from Henke and others. The layout and profile are assumed."""
    length, radius = 460.0, 63.0
    # Joints fall on 1/1024 m, so that the segments add up to exactly 460 m in floating point.
    straight = round((length / 2 - math.pi * radius) * 1024) / 1024
    # Each is keyed by the position at which it begins.
    radii = {0.0: None, straight: radius, length / 2: None, length / 2 + straight: radius}
    gradients = {0.0: 0.0, 150.0: 0.0265, 160.0: 0.053, 190.0: 0.0265, 200.0: 0.0, 240.0: -0.0265, 320.0: 0.0}
    segments = [
        {
            "length": end - start,
            "gradient": gradients[max(begin for begin in gradients if begin <= start)],
            "radius": radii[max(begin for begin in radii if begin <= start)],
            "speed_limit": 10.0,
        }
        for start, end in pairwise(sorted({*radii, *gradients, length}))
    ]
    spur = {"name": "spur", "leaves": straight, "segments": [{"length": 70.0, "speed_limit": 10.0}]}
    return {"loop": True, "segments": segments, "branches": [spur]}


TRACKS = {"paderborn": _paderborn()}
