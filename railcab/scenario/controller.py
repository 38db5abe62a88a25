"""A distance controller with its parameters."""

import dataclasses
from typing import Annotated

from pydantic import BaseModel, ConfigDict, model_validator

from railcab.reading.schema import check_keys, choose, quantity
from railcab_core.commissioning import ControllerChoice
from railcab_node.controllers import CONTROLLERS

DEFAULT_CONTROLLER = ControllerChoice().name


class ControllerSpec(BaseModel):
    """Which keys there are beside `name` depends on the controller. All are filled in."""

    model_config = ConfigDict(extra="allow", frozen=True)
    __pydantic_extra__: dict[str, Annotated[float, quantity("", 1e-6, 1e6)]]

    name: str = DEFAULT_CONTROLLER

    @model_validator(mode="before")
    @classmethod
    def _fill(cls, data: object) -> object:
        given = data if isinstance(data, dict) else {"name": data}
        name = choose(given.get("name", DEFAULT_CONTROLLER), CONTROLLERS, "controller", "name")
        fields = dataclasses.fields(CONTROLLERS[name])
        defaults = {f.name: f.default for f in fields if f.init and isinstance(f.default, float)}
        check_keys(given, ["name", *defaults], {})
        return defaults | given | {"name": name}

    def build(self) -> ControllerChoice:
        return ControllerChoice(self.name, dict(self.__pydantic_extra__))
