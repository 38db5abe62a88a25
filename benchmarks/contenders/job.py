"""What every contender is asked to simulate, and how it is timed."""

import json
import sys
import time
from dataclasses import dataclass
from typing import Any

import psutil

STEP = 0.02  # s
BEACON_TICKS = 5  # 10 Hz
SPEED = 8.0  # m/s
SPACING = 6.0  # m from front to front at the start
WARM_UP = 50  # ticks that are not timed, in which the convoy is ordered and caches fill


@dataclass(frozen=True)
class Job:
    cabs: int
    ticks: int  # with the warm-up
    variant: str = ""

    @classmethod
    def given(cls) -> "Job":
        return cls(**json.loads(sys.argv[1]))

    def positions(self) -> dict[str, float]:
        return {f"c{i}": SPACING * (self.cabs - i) for i in range(self.cabs)}

    def scenario(self) -> dict[str, Any]:
        """A convoy on the oval. Sensors, stator, batteries, supervisor and monitors are on by default."""
        places = self.positions()
        return {
            "track": "paderborn",
            "step": STEP,
            "duration": round(self.ticks * STEP, 9),
            "radio": {"period": BEACON_TICKS * STEP},
            "vehicles": [
                {"id": name, "position": at, "speed": 0, "target_speed": SPEED} for name, at in places.items()
            ],
            "events": [{"at": 0.5, "do": "form_convoy", "vehicles": list(places)}],
        }


class Stopwatch:
    """Runs from the end of the warm-up to the last tick."""

    def __init__(self, job: Job) -> None:
        self._ticks = job.ticks

    def note(self, ticks_done: int) -> None:
        if ticks_done == WARM_UP:
            self._first_cpu, self._first = _cpu_seconds(), time.perf_counter()
        elif ticks_done == self._ticks:
            self._last, self._last_cpu = time.perf_counter(), _cpu_seconds()

    def report(self, **more: object) -> None:
        """Print the ticks a second, and the CPU seconds a tick."""
        ticks = self._ticks - WARM_UP
        rate, cpu = ticks / (self._last - self._first), (self._last_cpu - self._first_cpu) / ticks
        print(json.dumps({"rate": rate, "cpu": cpu, **more}), flush=True)


def _cpu_seconds() -> float:
    """Of this process and all that it started, brokers too."""
    return time.process_time() + sum(
        sum(p.cpu_times()[:2]) for p in psutil.Process().children(recursive=True)
    )
