"""A random day on which nothing fails: mixed cabs, limits, gradients, a merge, and the operator's orders.

Every range is assumed. The run ends with time enough for each convoy to close up.
"""

from random import Random
from string import ascii_lowercase
from typing import Any

from railcab.campaign.draw.ranges import Ranges, spread
from railcab_core.safety.spacing import loose_gap
from railcab_core.vehicles.cabs import CAB_TYPES

MOST_CABS = 6
STEP = 0.1  # s
FORMED, ORDERS_END, CLOSED_UP = 75.0, 100.0, 200.0  # s
SERVICE_RATE = 0.7  # m/s²
STEEPEST = 0.025
SEGMENT = (8.0, 40.0)  # s of travel
FOULING = 30.0  # m
VARIED = 0.4  # share of cabs that differ from their type


def draw_routine(chance: Random, ranges: Ranges) -> dict[str, Any]:
    """It may not be valid: the caller checks, and draws again."""
    count = chance.randint(ranges.cabs[0], max(ranges.cabs[0], min(ranges.cabs[1], MOST_CABS)))
    kinds = chance.choice((["railcab"], ["railcab"], ["full_size"], ["railcab", "full_size"]))
    types = [_draw_type(chance, chance.choice(kinds)) for _ in range(count)]
    top = min(25.0, max(sheet["max_speed"] for sheet in types))
    speed = chance.choice((0.0, 0.5)) * min(top, *(sheet["max_speed"] for sheet in types))
    joining = chance.randint(1, count - 1) if chance.random() < ranges.junctions else 0
    main = _column(chance, types[joining:], ascii_lowercase, speed, top)
    ramp = _column(chance, types[:joining], ascii_lowercase[MOST_CABS:], speed, top)
    start = max(cab["position"] for cab in main + ramp) + 12.0 * speed + speed * speed
    segments = [{"length": round(start + 20.0)}]
    track: dict[str, Any] = {"segments": segments + _segments(chance, top, 1.3 * top * CLOSED_UP)}
    if ramp:
        joins = round(start + FOULING + top * chance.uniform(5.0, 15.0))
        line = [{"length": round(joins + top * chance.uniform(-3.0, 3.0))}]
        track["branches"] = [{"name": "ramp", "joins": joins, "fouling": FOULING, "segments": line}]
    convoys = [[cab["id"] for cab in column] for column in (main, ramp) if column]
    latest = 0.0 if ramp else 10.0  # a merge is granted early, and only a convoy that exists is kept whole
    events = [event for convoy in convoys for event in _orders(chance, convoy, main + ramp, top, latest)]
    return {
        "duration": CLOSED_UP,
        "step": STEP,
        "safety": chance.choice(ranges.safety),
        "convoy": {"gap": spread(chance, 0.2, 3.0)},
        "track": track,
        "vehicles": main + [cab | {"line": "ramp"} for cab in ramp],
        "events": sorted(events, key=lambda event: event["at"]),
        "expect": {"warnings": 0, "max_deceleration": SERVICE_RATE},
    }


def _draw_type(chance: Random, kind: str) -> dict[str, Any]:
    cab, varied = CAB_TYPES[kind], chance.random() < VARIED
    factors = {
        "mass": (0.8, 1.5),
        "max_speed": (0.6, 1.0),
        "actuator_delay": (0.5, 2.7),
        "length": (0.8, 1.3),
    }
    return {"name": kind} | {
        key: round(getattr(cab, key) * (chance.uniform(*span) if varied else 1.0), 2)
        for key, span in factors.items()
    }


def _column(
    chance: Random, types: list[dict[str, Any]], names: str, speed: float, top: float
) -> list[dict[str, Any]]:
    """Front to back, and no closer than strangers would run."""
    cabs: list[dict[str, Any]] = []
    position = chance.uniform(1.0, 30.0)
    for name, sheet in reversed(list(zip(names, types, strict=False))):
        position += sheet["length"]
        target = round(min(sheet["max_speed"], top * chance.uniform(0.6, 1.1)), 1)
        cab = {"id": name, "type": sheet, "position": round(position, 2), "speed": round(speed, 1)}
        cabs.insert(0, cab | {"target_speed": target})
        position += (loose_gap(speed) + speed + speed * speed / 8.0) * chance.uniform(0.9, 1.5)
    return cabs


def _segments(chance: Random, top: float, length: float) -> list[dict[str, float]]:
    segments: list[dict[str, float]] = []
    while length > 0.0:
        segment = {"length": float(round(top * chance.uniform(*SEGMENT)))}
        segment["gradient"] = round(chance.choice((0.0, chance.uniform(-STEEPEST, STEEPEST))), 4)
        if chance.random() < 0.5:
            segment["speed_limit"] = round(top * chance.uniform(0.3, 1.0), 1)
            segment["length"] = round(segment["length"] * chance.choice((0.2, 1.0)))
        segments.append(segment)
        length -= segment["length"]
    return segments


def _orders(
    chance: Random, convoy: list[str], cabs: list[dict[str, Any]], top: float, latest: float
) -> list[dict[str, Any]]:
    """The convoy is first ordered at the `latest`."""

    def at(begin: float, end: float) -> float:
        return round(chance.uniform(begin, end), 1)

    fastest = min(top, next(cab["type"]["max_speed"] for cab in cabs if cab["id"] == convoy[0]))
    orders: list[dict[str, Any]] = []
    for moment in sorted(at(5.0, ORDERS_END) for _ in range(chance.randint(0, 3))):
        speed = round(fastest * chance.choice((0.0, chance.uniform(0.3, 1.0), 1.0)), 1)
        orders.append({"at": moment, "do": "set_speed", "vehicle": convoy[0], "speed": speed})
    if orders and not orders[-1]["speed"]:
        orders.append(orders[-1] | {"at": ORDERS_END + 1.0, "speed": round(0.7 * fastest, 1)})
    if len(convoy) > 1:
        form = {"do": "form_convoy", "vehicles": convoy}
        orders.append({"at": chance.choice((0.0, 0.0, at(0.0, latest)))} | form)
        if chance.random() < 0.5:
            leaving, moment = chance.choice((convoy, [chance.choice(convoy)])), at(FORMED, ORDERS_END - 15.0)
            orders.append({"at": moment, "do": "dissolve_convoy", "vehicles": leaving})
            orders.append({"at": at(moment + 1.0, moment + 15.0)} | form)
    return orders
