"""What a control law is given each tick, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from railcab_core.messages.plant import CarReadings
from train_node.heavy_haul.chain import Array, Mask
from train_node.heavy_haul.groups import Fences
from train_node.heavy_haul.reference import Reference, Setpoint
from train_node.view import View


@dataclass(slots=True)
class Situation:
    view: View
    cars: CarReadings
    reference: Reference
    setpoint: Setpoint
    front: float  # where the head will be while this tick's command acts
    obeying: Mask  # every car but the locomotives that are cut off
    lower: Array  # each car's least and greatest effort
    upper: Array
    applied: Array  # each car's effort in the last tick, as far as the node can tell
    fresh: bool  # the law did not drive the last tick, or other cars obeyed it


class Law(Protocol):
    fences: Fences

    def efforts(self, now: Situation) -> Array | None:
        """Newtons for each car, or None to leave this tick to the speed loop."""
