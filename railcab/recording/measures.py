"""String stability, comfort, interventions, capacity and energy, added up as a run goes.

docs/results.md defines each. Rows are taken in blocks whose size depends on the fleet alone, so every runner
and a campaign get the same figures, bit for bit.
"""

import math
from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from railcab.recording.columns import Floats, as_floats
from railcab.recording.following import Following, Means
from railcab.recording.steady import SLOT, Slots, latest
from railcab.world.trace import Row

# All assumed.
JERK_WINDOW = 0.5  # s
EPISODE_PAUSE = 1.0  # s without an override that end an intervention
LEAST_DISTANCE = 1.0  # m, for an energy per kilometre

BLOCK_ROWS, LEAST_BLOCK_TICKS = 2048, 4  # few enough that no tick waits long for a block
HOUR, KILOMETRE = 3600.0, 1000.0

_WORST = ("gain", "speed_gain", "gap_gain", "leader_gain", "jerk_peak")

Figures = dict[str, Any]


class Measures:
    """`lengths` are the vehicles', by id. Every tick must hold the same vehicles in the same order."""

    def __init__(self, lengths: Mapping[str, float], step: float) -> None:
        self._lengths, self._step = lengths, step
        self._rows: list[Row] = []
        self._sums: _Sums | None = None

    def add(self, rows: list[Row]) -> None:
        """Add one tick."""
        if not rows:
            return
        if self._sums is None:
            self._sums = _Sums({r.vehicle: self._lengths.get(r.vehicle, math.nan) for r in rows}, self._step)
        self._rows += rows
        if len(self._rows) >= max(BLOCK_ROWS, LEAST_BLOCK_TICKS * len(rows)):
            self._flush()

    def figures(self, totals: Mapping[str, Mapping[str, float]]) -> tuple[Figures, dict[str, Figures]]:
        """The fleet's measures, and each vehicle's `totals` with its own added. NaN stands for none."""
        self._flush()
        sums = self._sums or _Sums({name: self._lengths.get(name, math.nan) for name in totals}, self._step)
        columns = sums.by_vehicle()
        own = {name: {key: c[i].item() for key, c in columns.items()} for i, name in enumerate(sums.names)}
        vehicles = {
            name: {**total, **own.get(name, {}), "energy_mj_per_km": _per_kilometre([total])}
            for name, total in totals.items()
        }
        headway = _mean(columns["headway"])  # each follower once, however long it ran steadily
        fleet = {key: float(np.fmax.reduce(columns[key], initial=np.nan)) for key in _WORST} | {
            "jerk_rms": math.sqrt(_mean(columns["jerk_rms"] ** 2)),
            "interventions": int(columns["interventions"].sum()),
            "supervised_share": _mean(columns["supervised_share"]),
            "headway": headway,
            "capacity_per_hour": HOUR / headway if headway > 0 else math.nan,
            "energy_mj_per_vehicle": _mean(np.array([t.get("energy_mj", math.nan) for t in totals.values()])),
            "energy_mj_per_km": _per_kilometre(list(totals.values())),
        }
        return fleet, vehicles

    def _flush(self) -> None:
        if self._sums is not None and self._rows:
            rows, self._rows = self._rows, []
            with np.errstate(all="ignore"):  # a run that blows up gets null, and no warning
                self._sums.add(rows)


class _Past:
    """A table as it was a number of ticks ago, which need not be whole. NaN before the run began."""

    def __init__(self, ticks: float, vehicles: int) -> None:
        self._kept = math.ceil(round(ticks, 9))
        self._newer = max(0.0, self._kept - round(ticks, 9))
        self._tail = np.full((self._kept, vehicles), np.nan)

    def shift(self, table: Floats) -> Floats:
        joined = np.concatenate([self._tail, table])
        self._tail, older = joined[len(table) :], joined[: len(table)]
        return older + self._newer * (joined[1 : len(table) + 1] - older) if self._newer else older


class _Sums:
    def __init__(self, lengths: Mapping[str, float], step: float) -> None:
        self.names, count = list(lengths), len(lengths)
        self._slot_ticks = max(1, round(SLOT / step))
        self._following = Following(np.array(list(lengths.values()), np.float64), self._slot_ticks * step)
        self._unslotted = np.empty((3, 0, count))  # speed, gap and acceleration since the last whole slot
        self._window = max(JERK_WINDOW, step)
        self._old_speed, self._old_acceleration = (_Past(self._window / step, count) for _ in range(2))
        self._jerk, self._supervised = Means(1, count), Means(1, count)
        self._jerk_peak = np.full(count, np.nan)
        self._pause = round(EPISODE_PAUSE / step)
        self._overridden_at = np.full(count, -self._pause - 1, np.intp)
        self._episodes = np.zeros(count, np.intp)
        self._lines: dict[str | None, int] = {}
        self._ticks = 0

    def add(self, rows: list[Row]) -> None:
        speed = self._table(rows, "speed")
        ticks = self._ticks + np.arange(len(speed))[:, None]
        self._ticks += len(ticks)
        # From speeds, which mean the same at any step; the trace's acceleration is a mean over one tick.
        acceleration = (speed - self._old_speed.shift(speed)) / self._window
        jerk = (acceleration - self._old_acceleration.shift(acceleration)) / self._window
        self._jerk.add(~np.isnan(jerk), jerk * jerk)
        self._jerk_peak = np.fmax(self._jerk_peak, np.fmax.reduce(np.abs(jerk), axis=0))
        self._add_slots(rows, speed, acceleration)

        overridden = self._table(rows, "supervised") > 0
        self._supervised.add(np.ones_like(overridden), overridden.astype(np.float64))
        last = np.vstack([self._overridden_at, latest(overridden, ticks, self._overridden_at)])
        self._episodes += (overridden & (ticks - last[:-1] > self._pause)).sum(axis=0)
        self._overridden_at = last[-1]

    def by_vehicle(self) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            return self._following.by_vehicle() | {
                "jerk_rms": np.sqrt(self._jerk.means()[0]),
                "jerk_peak": self._jerk_peak,
                "interventions": self._episodes,
                "supervised_share": self._supervised.means()[0],
            }

    def _add_slots(self, rows: list[Row], speed: Floats, acceleration: Floats) -> None:
        count, size = len(self.names), self._slot_ticks
        first_end = size - 1 - self._unslotted.shape[1]
        tables = np.concatenate([self._unslotted, (speed, self._table(rows, "gap"), acceleration)], axis=1)
        whole = tables.shape[1] // size * size
        self._unslotted = tables[:, whole:]
        if not whole:
            return
        slotted = tables[:, :whole].reshape(3, -1, size, count)
        means, squares = slotted.mean(axis=2), (slotted * slotted).mean(axis=2)
        last = [row for i in range(first_end, len(speed), size) for row in rows[i * count : (i + 1) * count]]
        position = self._table(last, "position")
        lines = [self._lines.setdefault(row.line, len(self._lines)) for row in last]
        self._following.add(
            Slots(
                speed=means[0],
                gap=means[1],
                speed_squared=squares[0],
                gap_squared=squares[1],
                acceleration_squared=squares[2],
                last_position=position,
                last_gap=slotted[1, :, -1],
                thrust=self._table(last, "thrust"),
                rear=as_floats([row.role == "rear" for row in last]).reshape(-1, count),
                line=as_floats(lines).reshape(-1, count),
                place=position if last[0].line is None else self._table(last, "line_position"),
            )
        )

    def _table(self, rows: list[Row], column: str) -> Floats:
        return as_floats(list(map(itemgetter(Row._fields.index(column)), rows))).reshape(-1, len(self.names))


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan


def _per_kilometre(totals: list[Mapping[str, float]]) -> float:
    distance = sum(total.get("distance", 0.0) for total in totals)
    energy = sum(total.get("energy_mj", math.nan) for total in totals)
    return energy * KILOMETRE / distance if distance >= LEAST_DISTANCE else math.nan
