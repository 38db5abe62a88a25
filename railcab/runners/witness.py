"""A recorder that also holds failed controllers against the run, and names the run's plug-ins."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from railcab.plugins import active_plugins
from railcab.recording import Recorder
from railcab.recording.measures import Measures
from railcab.runners.failure import controller_reason
from railcab.runners.outcome import Outcome
from railcab.scenario import Scenario
from railcab.trace import Event, Row, Totals
from railcab_core.failure import CONTROLLER_FAILED


class Witness(Recorder):
    """`aloud` tells of a failure at once, for a run whose verdict may be hours away."""

    def __init__(self, scenario: Scenario, folder: Path | None, *, aloud: bool) -> None:
        super().__init__(scenario, folder)
        self._aloud = aloud
        self._plugins = active_plugins()
        self._failures: dict[str, str] = {}  # each vehicle's first

    def record(self, rows: list[Row], events: list[Event]) -> None:
        for event in events:
            if event.kind == CONTROLLER_FAILED and event.source not in self._failures:
                self._failures[event.source] = controller_reason(event)
                if self._aloud:
                    print(f"railcab: {self._failures[event.source]}", file=sys.stderr)
        super().record(rows, events)

    def _summarise(
        self, totals: Totals, outcome: Outcome, mode: str, measures: Measures | None
    ) -> dict[str, Any]:
        if plugins := self._plugins.describe():
            outcome = replace(outcome, figures={**outcome.figures, "plugins": plugins})
        outcome = replace(outcome, failures=list(self._failures.values()))
        return super()._summarise(totals, outcome, mode, measures)
