"""A run that a test steps itself, and can branch from a settled state."""

import copy

from pydantic import TypeAdapter

from railcab.runners.inproc import build_hosts, run_tick
from railcab.scenario import load_scenario
from railcab.scenario.events import TaggedEvent
from railcab.world import World
from tests.simulation import line

_EVENT = TypeAdapter(TaggedEvent)


class Stepper:
    def __init__(self, vehicles, *events, track=None, **more):
        scenario = {"track": track or line(), "vehicles": vehicles, "duration": 1e5, "events": list(events)}
        self.world = World(load_scenario(scenario | more))
        self.hosts = build_hosts(self.world)
        self.events = []

    def fork(self):
        return copy.deepcopy(self)

    def schedule(self, do, after=0.0, **keys):
        self.world.schedule(_EVENT.validate_python({"at": self.world.t + after, "do": do, **keys}))

    def tick(self):
        rows, events = run_tick(self.world, self.hosts)
        self.events += events
        return rows

    def run(self, seconds):
        end, rows = self.world.t + seconds - 1e-9, []
        while self.world.t < end:
            rows += self.tick()
        return rows

    @property
    def findings(self):
        return [event.text for event in self.events if event.source == "monitor"]

    def notes(self, kind):
        return [(event.source, event.text) for event in self.events if event.kind == kind]


def gaps(rows):
    return [row.gap for row in rows if row.gap is not None]
