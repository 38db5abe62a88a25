"""Where a vehicle starts, and which way it takes."""

from dataclasses import dataclass

from railcab_core.track.layout import MAIN
from railcab_core.vehicles.sheet import VehicleType


@dataclass(frozen=True, slots=True)
class Placement:
    """A vehicle as it stands at tick 0."""

    name: str
    type: VehicleType
    position: float  # along `line`
    speed: float
    line: str = MAIN
    route: tuple[str, ...] = ()  # the branches that it takes, each at its first chance after the one before
