"""`railcab check`."""

from argparse import Namespace

from railcab.cli.status import Status
from railcab.modem.budget import link_budget
from railcab.scenario import load_scenario
from railcab.scenario.files import reading_notes
from railcab.scenario.modems import Modems
from railcab.world import World


def execute(arguments: Namespace) -> Status:
    scenario = load_scenario(arguments.scenario, seed=arguments.seed, overrides=arguments.overrides)
    if arguments.modems is not None:
        scenario = scenario.model_copy(update={"modems": scenario.modems or Modems()})
    budget = None if scenario.modems is None else link_budget(scenario)
    World(scenario)  # it refuses what only the physics can judge
    track = scenario.track.build()
    print(
        f"OK: {scenario.name}: {_count(len(scenario.vehicles), 'vehicle')} on {track.length:g} m of "
        f"{'loop' if track.loop else 'open track'}, {_count(len(scenario.events), 'event')}, "
        f"{scenario.duration:g} s in steps of {scenario.step:g} s"
    )
    for note in reading_notes(scenario):
        print(f"Note: {note}")
    if budget is not None:
        print(f"Link budget: {budget}")
    if late := sum(event.at >= scenario.duration for event in scenario.events):
        print(f"Note: {_count(late, 'event')} would come after the end of the run.")
    return Status.OK


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
