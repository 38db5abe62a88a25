"""Random branches, with cabs that leave by them and cabs that join from them."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from string import ascii_uppercase
from typing import Any

from railcab.campaign.draw.ranges import Ranges
from railcab.campaign.draw.track import draw_segments
from railcab_core.track.layout import FOULING
from railcab_core.vehicles.sheet import VehicleType

KINDS = (
    ("spur",),
    ("ramp",),
    ("siding",),
    ("spur", "ramp"),
    ("ramp", "siding"),
    ("siding", "siding"),
    ("ramp", "ramp"),
)
REACHED = (3.0, 20.0)  # s after which the convoy comes to a junction
TURNING = 0.4  # share of cabs that take a branch
BRANCH = (3.0, 10.0)  # its length, in fouling zones
MOST_JOINING = 3
PARKED = 0.5  # share of spurs, where a cab may stand on them


@dataclass(frozen=True, slots=True)
class Forks:
    """What the branches of one scenario have in common."""

    fouling: float
    span: tuple[float, float]  # of a branch's length, in fouling zones
    vehicle_length: float
    braking: float
    speed: float  # at which the convoy comes
    segments: Callable[[float], list[dict[str, float]]]  # for a line of at least that length
    parked: bool = False  # a cab may stand on a spur, just clear of the switch


def usual_forks(chance: Random, ranges: Ranges, cab: VehicleType, speed: float) -> Forks:
    return Forks(
        fouling=round(FOULING * max(1.0, cab.length / VehicleType().length) ** 0.8, 1),
        span=BRANCH,
        vehicle_length=cab.length,
        braking=cab.brake_deceleration,
        speed=speed,
        segments=lambda least: draw_segments(chance, ranges, cab, least, False),
    )


def draw_junctions(
    chance: Random, forks: Forks, track: dict[str, Any], convoy: list[dict[str, Any]]
) -> dict[str, Any]:
    """The track and the vehicles. They may not fit together: the caller checks, and draws again."""
    fouling, speed = forks.fouling, forks.speed
    length, front = sum(s["length"] for s in track["segments"]), convoy[0]["position"]
    spacing = 1.1 * (front - convoy[-1]["position"]) / (len(convoy) - 1) + forks.vehicle_length
    vehicles, parked, branches = [dict(vehicle) for vehicle in convoy], [], []
    for number, kind in enumerate(chance.choice(KINDS), 1):
        name, run = f"{kind}-{number}", fouling + speed * chance.uniform(*REACHED)
        branch: dict[str, Any] = {"name": name, "fouling": fouling}
        least = fouling * chance.uniform(*forks.span)
        if kind == "ramp":
            run += speed * speed / forks.braking / 2
            least = 1.5 * run + MOST_JOINING * spacing
        branch["joins" if kind == "ramp" else "leaves"] = round((front + run) % length, 1)
        if kind == "siding":
            beside = max(least * chance.uniform(0.8, 1.3), 2.1 * fouling)  # the two zones must not touch
            branch["joins"] = round((front + run + beside) % length, 1)
        branch["segments"] = forks.segments(least)
        if kind == "ramp":
            first = sum(s["length"] for s in branch["segments"]) - run * chance.uniform(0.8, 1.2)
            for place in range(chance.randint(1, MOST_JOINING)):
                start = {
                    "id": f"{ascii_uppercase[place]}{number}",
                    "line": name,
                    "position": round(first - place * spacing, 2),
                }
                vehicles.append(
                    chance.choice(convoy) | start | {"charge": round(chance.uniform(0.2, 1.0), 2)}
                )
        if kind == "spur" and forks.parked and chance.random() < PARKED:
            parked.append(
                {"id": f"P{number}", "line": name, "position": fouling + VehicleType().length + 0.1}
            )
        branches.append(branch)
    for branch in sorted(
        (b for b in branches if "leaves" in b), key=lambda b: (b["leaves"] - front) % length
    ):
        for vehicle in [v for v in vehicles if chance.random() < TURNING] or [chance.choice(vehicles)]:
            vehicle["route"] = [*vehicle.get("route", []), branch["name"]]
    return {"track": track | {"branches": branches}, "vehicles": vehicles + parked}
