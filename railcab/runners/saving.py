"""What a plan saves: the run is simulated again, with steady driving to the same timetable."""

from dataclasses import replace

from railcab.recording.outcome import Outcome
from railcab.runners.inproc import run_inproc
from railcab.scenario import FollowPlan, Scenario
from railcab.world import World
from railcab.world.trace import Event, Row


class _Unrecorded:
    def record(self, rows: list[Row], events: list[Event]) -> None:
        pass


def with_saving(scenario: Scenario, world: World, outcome: Outcome) -> Outcome:
    """`outcome`, with the figure `saving` if the run is whole and one of its plans asks to be compared."""
    compared = [event for event in scenario.events if isinstance(event, FollowPlan) and event.compare]
    if not compared or outcome.broken or outcome.interrupted:
        return outcome
    events = [
        event.model_copy(update={"steady": True}) if event in compared else event for event in scenario.events
    ]
    steady = World(scenario.model_copy(update={"events": events, "duration": world.t}))
    ending = run_inproc(steady, _Unrecorded(), None)
    if ending.broken or ending.interrupted:
        return outcome
    used, baseline = (sum(v["energy_mj"] for v in run.totals().vehicles.values()) for run in (world, steady))
    saving = {
        "energy_mj": used,
        "steady_energy_mj": baseline,
        "share": 1.0 - used / baseline if baseline > 0.0 else None,
        "steady_arrival_time": steady.totals().vehicles[compared[0].vehicle].get("arrival_time"),
    }
    return replace(outcome, figures={**outcome.figures, "saving": saving})
