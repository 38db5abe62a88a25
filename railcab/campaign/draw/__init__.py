"""Random scenarios that lie inside the supervisor's guarantee. Every share and range here is assumed.

The settings, the track, the fleet and the events each have a stream of their own, so that a new kind of
thing in one does not reshuffle the others.
"""

from typing import Any

from railcab.campaign.draw.events import draw_events
from railcab.campaign.draw.fleet import draw_fleet
from railcab.campaign.draw.ranges import Ranges, spread
from railcab.campaign.draw.track import draw_track
from railcab.scenario import Scenario
from railcab.scenario.tracks import TrackSpec
from railcab.world.chance import stream

__all__ = ["Ranges", "draw_events_for", "draw_scenario"]

CLEAN_RADIO = 0.6  # share of runs whose radio has its defaults until a fault


def draw_scenario(seed: int, number: int, ranges: Ranges) -> dict[str, Any]:
    """A valid scenario that depends on nothing but the arguments."""
    chance = stream(seed, "settings", str(number))
    step, duration = chance.choice(ranges.steps), round(chance.uniform(*ranges.duration), 1)
    scenario: dict[str, Any] = {
        "name": f"random-{seed}-{number}",
        "duration": duration,
        "step": step,
        "seed": chance.getrandbits(32),
        "safety": chance.choice(ranges.safety),
        "convoy": {"gap": spread(chance, *ranges.gap)},
    }
    if chance.random() >= CLEAN_RADIO:
        scenario["radio"] = {
            "period": chance.choice((0.05, 0.1, 0.1, 0.2)),
            "delay": spread(chance, 0.005, 0.15),
            "jitter": chance.choice((0.0, spread(chance, 0.005, 0.1))),
            "loss": chance.choice((0.0, spread(chance, 0.01, 0.3))),
        }
    cabs = chance.randint(*ranges.cabs)
    layout = draw_track(stream(seed, "track", str(number)), ranges, cabs)
    track = TrackSpec.model_validate(layout).build()
    vehicles = draw_fleet(stream(seed, "fleet", str(number)), ranges, cabs, track, step)
    top_speeds = {vehicle["id"]: ranges.speed[1] for vehicle in vehicles}
    events = draw_events(stream(seed, "events", str(number)), ranges, top_speeds, track.length, duration)
    forming = {"at": 0.0, "do": "form_convoy", "vehicles": list(top_speeds)}
    return scenario | {"track": layout, "vehicles": vehicles, "events": [forming, *events]}


def draw_events_for(base: Scenario, seed: int, number: int, ranges: Ranges) -> dict[str, Any]:
    """`base` with a drawn seed, and drawn events after its own."""
    chance = stream(seed, "events", str(number))
    vehicles = sorted(base.vehicles, key=lambda vehicle: -vehicle.position)
    top_speeds = {vehicle.id: min(ranges.speed[1], vehicle.type.max_speed) for vehicle in vehicles}
    events = draw_events(chance, ranges, top_speeds, base.track.build().length, base.duration)
    scenario = base.model_dump(by_alias=True, exclude_none=True)
    return scenario | {"seed": chance.getrandbits(32), "events": [*scenario["events"], *events]}
