"""A controller with its parameters."""

import dataclasses
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from railcab.reading.hints import show, suggest
from railcab.reading.schema import Problem, check_keys, choose, quantity, whole
from railcab_core.commissioning import ControllerChoice
from railcab_core.consist import Consist
from railcab_node.controllers import CONTROLLERS
from train_node.controllers import TRAIN_CONTROLLERS
from train_node.heavy_haul.parameters import OpenLoop, Unsuitable

DEFAULT_CONTROLLER = ControllerChoice().name
_ANY_NUMBER = ("", -1e9, 1e9)


class ControllerSpec(BaseModel):
    """Which keys there are beside `name` depends on the controller. All are filled in."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: str = DEFAULT_CONTROLLER

    @model_validator(mode="before")
    @classmethod
    def _fill(cls, data: object) -> object:
        given = data if isinstance(data, dict) else {"name": data}
        known = CONTROLLERS | TRAIN_CONTROLLERS
        name = choose(given.get("name", DEFAULT_CONTROLLER), known, "controller", "name")
        declared = dataclasses.fields(known[name]) if dataclasses.is_dataclass(known[name]) else ()
        fields = {f.name: f for f in declared if f.init and isinstance(f.default, float | int | str)}
        check_keys(given, ["name", *fields], {})
        return {"name": name} | {
            key: _read(field, given.get(key, field.default)) for key, field in fields.items()
        }

    def check_kind(self, train: bool, *path: str) -> None:
        fitting = TRAIN_CONTROLLERS if train else CONTROLLERS
        if self.name not in fitting:
            kind = (
                "cabs, and this is a train" if train else "trains: give it as that train's own 'controller'"
            )
            raise Problem(f"the controller {self.name!r} is for {kind}. {suggest('', fitting)}", *path)

    def check_consist(self, consist: Consist | None, *path: str) -> None:
        """For a train's controller: whether it suits the cars, and their channels."""
        controller = TRAIN_CONTROLLERS[self.name](**self.build().parameters)
        if not isinstance(controller, OpenLoop):
            return
        if consist is None:
            raise Problem(
                f"the controller {self.name!r} drives a train car by car, and this one is a single mass. "
                "Give its type a 'consist', or use a type such as 'chou-xia'.",
                *path,
            )
        try:
            controller.check(consist)
        except Unsuitable as error:
            raise Problem(str(error), *path, error.key) from None

    def build(self) -> ControllerChoice:
        return ControllerChoice(self.name, dict(self.__pydantic_extra__ or {}))


def _read(field: "dataclasses.Field[Any]", value: object) -> object:
    """A value of the default's type."""
    default, written = field.default, str(value).strip()
    choices = (True, False) if isinstance(default, bool) else field.metadata.get("choices")
    if choices is not None:
        spellings = {str(choice).casefold(): choice for choice in choices}
        if written.casefold() not in spellings:
            raise Problem(f"found {show(value)}. {suggest(written, spellings)}", field.name)
        return spellings[written.casefold()]
    if isinstance(default, str):
        return written
    unit, low, high = field.metadata.get("range", _ANY_NUMBER)
    parse: Any = (whole(int(low), int(high)) if isinstance(default, int) else quantity(unit, low, high)).func
    try:
        return parse(value)
    except ValueError as error:
        raise Problem(str(error), field.name) from None
