"""A finished plan, with what it was made from."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from control_room.planning import Plan, Trip, trade_off
from railcab.plans.table import KWH, by_mode, columns, halts
from railcab_core.track.layout import Track
from railcab_core.vehicles.stock import Stock

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_LITRE = 1e-3  # m³


@dataclass(frozen=True, eq=False)
class PlanResult:
    track_name: str
    vehicle_name: str
    trip: Trip
    notes: tuple[str, ...]
    track: Track = field(repr=False)
    stock: Stock = field(repr=False)
    profile: Plan = field(repr=False)

    @property
    def running_time(self) -> float:
        return float(self.profile.running_time)

    @property
    def energy_kwh(self) -> float:
        return float(self.profile.energy_kwh)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints, and summary.json holds."""
        plan, stock, energy = self.profile, self.stock, self.profile.step_energy
        summary = {
            "format": FORMAT,
            "track": self.track_name,
            "vehicle": self.vehicle_name,
            "running_time": self.running_time,
            "energy_kwh": self.energy_kwh,
            "traction_kwh": float(energy[energy > 0.0].sum()) / KWH,
            "regenerated_kwh": abs(float(energy[energy < 0.0].sum())) / KWH,
            "time_allowed": self.trip.time,
            "start": float(plan.position[0]),
            "end": float(plan.position[-1]),
            "start_speed": float(plan.speed[0]),
            "end_speed": float(plan.speed[-1]),
            "top_speed": float(plan.speed.max()),
            "band": self.trip.band and list(self.trip.band),
            "stops": halts(plan),
            "modes": by_mode(plan),
            "notes": list(self.notes),
        }
        if stock.fuel_energy is not None:
            fuel = float(plan.energy) / stock.fuel_energy + stock.idle_fuel * self.running_time
            summary["fuel_litres"] = fuel / _LITRE
        return summary

    def to_json(self) -> str:
        return json.dumps(self.summary, indent=2, allow_nan=False)

    @cached_property
    def table(self) -> "pd.DataFrame":
        """What plan.csv holds."""
        import pandas as pd  # slow to load, and `--json` does without

        return pd.DataFrame(columns(self.profile, self.track))

    @cached_property
    def trade_off(self) -> list[tuple[float, float]]:
        """(time in s, least energy in kWh), from the fastest run on. It costs several plans."""
        return [(time, energy / KWH) for time, energy in trade_off(self.track, self.stock, self.trip)]
