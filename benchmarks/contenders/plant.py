"""Our world and recorder, for another co-simulator to step."""

import time
from collections.abc import Mapping

from contenders.guest import OUTPUTS
from contenders.job import Job, Stopwatch
from railcab.bus import wire
from railcab.recording import Recorder
from railcab.recording.outcome import Outcome
from railcab.scenario import load_scenario
from railcab.world import World


class Plant:
    def __init__(self, job: Job) -> None:
        scenario = load_scenario(job.scenario())
        self._world, self._recorder, self._watch = World(scenario), Recorder(scenario, None), Stopwatch(job)
        self._started = time.perf_counter()
        self.setups = {name: wire.encode_setup(setup) for name, setup in self._world.setups.items()}

    def sense(self) -> dict[str, bytes]:
        return {name: wire.INPUTS.encode(inputs) for name, inputs in self._world.sense().items()}

    def advance(self, answers: Mapping[str, bytes]) -> None:
        for name, answer in answers.items():
            self._world.accept(name, OUTPUTS.decode(answer))
        self._recorder.record(*self._world.advance())
        self._watch.note(self._world.tick)

    def report(self) -> None:
        outcome = Outcome({}, time.perf_counter() - self._started, None)
        result = self._recorder.finish(self._world.totals(), outcome, "mqtt")
        self._watch.report(digest=result.summary["digest"])
