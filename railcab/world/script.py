"""The scenario's events on the tick grid: which begin now, and which faults are in force."""

import math
from collections import deque
from typing import TypeVar

from railcab.scenario import Fault, Scenario, ScenarioEvent
from railcab.world.trace import Event

SomeFault = TypeVar("SomeFault", bound=Fault)


def first_tick(seconds: float, step: float) -> int:
    return math.ceil(seconds / step - 1e-6)


class Script:
    def __init__(self, scenario: Scenario) -> None:
        self._step = scenario.step
        self._waiting = deque(sorted(scenario.events, key=lambda event: event.at))
        self._faults: list[tuple[float, Fault]] = []  # with the tick at which each ends
        self.faults_changed = False

    def _tick(self, seconds: float) -> int:
        return first_tick(seconds, self._step)

    def add(self, event: ScenarioEvent) -> None:
        self._waiting = deque(sorted([*self._waiting, event], key=lambda waiting: waiting.at))

    def lift(self, fault: Fault) -> None:
        self._faults = [(0 if other is fault else end, other) for end, other in self._faults]

    def begin(self, tick: int) -> list[ScenarioEvent]:
        """The events that begin at `tick`. A fault lasts one tick at least."""
        lasting = [(end, fault) for end, fault in self._faults if end > tick] if self._faults else []
        self.faults_changed = len(lasting) != len(self._faults)
        self._faults = lasting
        begun = []
        while self._waiting and self._tick(self._waiting[0].at) <= tick:
            event = self._waiting.popleft()
            begun.append(event)
            if isinstance(event, Fault):
                end = math.inf if event.duration is None else self._tick(event.at + event.duration)
                self._faults.append((end, event))
                self.faults_changed = True
        return begun

    def faults(self, kind: type[SomeFault]) -> list[SomeFault]:
        """Those in force, oldest first."""
        return [fault for end, fault in self._faults if end and isinstance(fault, kind)]


def describe(event: ScenarioEvent, t: float) -> Event:
    details = event.model_dump(mode="json", by_alias=True, exclude_none=True, exclude={"at", "do"})
    if details.get("mode") != "bias":
        details.pop("bias", None)
    if "trace" in details:
        rows = "messages" if isinstance(event, Fault) else "samples"
        details["trace"] = f"of {len(details['trace']['times'])} {rows}"
    parts = [f"{key} {_spell(key, value)}" for key, value in details.items() if value != []]
    text = event.do.replace("_", " ") + (": " + "; ".join(parts) if parts else "")
    if isinstance(event, Fault):
        details["until"] = None if event.duration is None else event.at + event.duration
    return Event(t, "scenario", event.do, text, details)


def describe_lifting(fault: ScenarioEvent, t: float) -> Event:
    """`fault` and `until` are the text and the planned end with which it was logged as it began."""
    begun = describe(fault, fault.at)
    details = {"fault": begun.text, "until": begun.details["until"]}
    return Event(t, "world", "lifted", f"the operator lifted {begun.text}", details)


def _spell(key: str, value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value)) if len(value) <= 16 else f"of {len(value)}"
    if isinstance(value, float):
        unit = {"for": " s", "delay": " s", "jitter": " s", "speed": " m/s", "start": " m", "end": " m"}
        unit |= {"time": " s", "dwell": " s", "end_speed": " m/s"}
        unit |= {"amplitude": " m/s", "frequency": " Hz", "deceleration": " m/s²"}
        return f"{value:g}{unit.get(key, '')}"
    return str(value)
