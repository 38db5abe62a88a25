"""A train's type as a scenario gives it."""

from typing import Annotated, Any

from pydantic import Field

from railcab.formats import Loaded
from railcab.formats.stock_spec import StockSpec
from railcab.reading.schema import Model, Text, quantity
from railcab.scenario.fields import overlay
from railcab_core.stock import Stock
from railcab_core.train import TRAIN_TYPES, TrainType

OWN_TRAIN = "train"  # the name of a type that the user describes in full

Factor = Annotated[float, quantity("", 0.1, 10.0)]


class Mismatch(Model):
    """The real train over the model that its controller and the planner have. `resistance` is for each tonne."""

    mass: Factor = 1.0
    resistance: Factor = 1.0


class TrainSpec(Model):
    """The built-in train `name` with any of its parameters replaced, or the user's own."""

    name: str
    stock: StockSpec
    brake_deceleration: Annotated[float, quantity("m/s²", 0.05, 5.0)] = 0.9
    actuator_delay: Annotated[float, quantity("s", 0.0, 10.0)] = 0.5
    notes: list[Text] = Field(default_factory=list)  # from reading the file that it came from

    @classmethod
    def expand(cls, data: object) -> object:
        if not isinstance(data, dict) or (base := TRAIN_TYPES.get(data["name"])) is None:
            return data
        sheet: dict[str, Any] = {
            "stock": StockSpec.of(base.stock).model_dump(exclude_none=True),
            "brake_deceleration": base.brake_deceleration,
            "actuator_delay": base.actuator_delay,
        }
        return overlay(sheet, data)

    @property
    def length(self) -> float:
        return self.build().length

    @property
    def max_speed(self) -> float:
        return self.stock.max_speed

    def build(self) -> TrainType:
        return TrainType(self.stock.build(), self.brake_deceleration, self.actuator_delay)


def train_sheet(loaded: Loaded[Stock]) -> dict[str, Any]:
    """A vehicle file as a scenario's `type`. No file gives the emergency brake, on which the supervisor relies."""
    stock = StockSpec.of(loaded.value).model_dump(exclude_none=True)
    notes = [*loaded.notes, "The file gives no emergency brake. In a scenario, brake_deceleration sets it."]
    if loaded.value.pneumatic_brake == 0.0 and loaded.value.electric_brake == 0.0:
        del stock["pneumatic_brake"]
        notes.append("The file gives no service brake either, so plans use a share of the emergency brake.")
    return {"stock": stock, "notes": notes}
