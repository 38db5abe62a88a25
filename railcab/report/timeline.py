"""An event log of any length, reduced in one pass to a list to read and marks to draw."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from railcab.report.overview import SLICES

# Each class of event has its own allowance, so that talkative nodes cannot push a collision off the list.
LISTED = 100


class Timeline:
    def __init__(self, events: Iterable[dict[str, Any]], end: float) -> None:
        self.listed: list[dict[str, Any]] = []  # each with its `group` added
        self.total = 0
        self.faults: list[tuple[float, float]] = []  # joined where a figure could not show them apart
        self.collisions: list[float] = []
        resolution = end / SLICES
        counts: Counter[str] = Counter()
        for event in events:
            group, t = _group(event), event["t"]
            self.total += 1
            counts[group] += 1
            if counts[group] <= LISTED:
                self.listed.append(event | {"group": group})
            if group == "fault":
                until = event["details"]["until"]
                stop = min(until, end) if isinstance(until, int | float) else end
                if self.faults and t <= self.faults[-1][1] + resolution:
                    self.faults[-1] = (self.faults[-1][0], max(stop, self.faults[-1][1]))
                else:
                    self.faults.append((t, stop))
            elif group == "collision" and (not self.collisions or t > self.collisions[-1] + resolution):
                self.collisions.append(t)


def _group(event: dict[str, Any]) -> str:
    if event["source"] == "scenario":
        return "fault" if "until" in event["details"] else "order"
    if event["source"] == "monitor":
        return "collision" if event["kind"] == "collision" else "violation"
    return "note"
