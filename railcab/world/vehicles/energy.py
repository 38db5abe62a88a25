"""Energy accounts, in joules. Each term is summed from its own force or current, so the balance is a check."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields


@dataclass(slots=True)
class EnergyAccount:
    supply: float = 0.0  # from the track's inverters; the rest is where it went
    battery: float = 0.0  # these three are changes since the start
    kinetic: float = 0.0
    potential: float = 0.0
    resistance: float = 0.0
    brake: float = 0.0
    stator_loss: float = 0.0
    secondary_loss: float = 0.0
    drive_loss: float = 0.0  # in a train's engine, drive and resistors
    couplers: float = 0.0  # lost in a long train's draft gear, or stored there since the start
    auxiliary: float = 0.0
    dumped: float = 0.0  # in the resistor, when the battery is full

    @property
    def used(self) -> float:
        """Drawn from the track and the battery together."""
        return self.supply - self.battery

    def book_stator_loss(self, joules: float) -> None:
        self.supply += joules
        self.stator_loss += joules


def balance(accounts: Sequence[EnergyAccount]) -> dict[str, float]:
    """The fleet's terms in MJ, and what is unaccounted for as a share of all energy that changed hands."""
    terms = {
        f.name: math.fsum(getattr(account, f.name) for account in accounts) for f in fields(EnergyAccount)
    }
    unaccounted = 2 * terms["supply"] - sum(terms.values())
    turnover = sum(abs(value) for value in terms.values()) / 2
    residual = abs(unaccounted) / turnover if turnover else 0.0
    return {**{f"{name}_mj": value / 1e6 for name, value in terms.items()}, "residual": residual}
