"""The JSON form of everything on the bus. Floats survive it bit for bit, and those not finite are refused."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Generic, Literal, NewType, TypeVar

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from railcab.bus.annotations import restore_annotations
from railcab_core.commissioning import Setup
from railcab_core.plant import Inputs, Outputs
from railcab_core.radio import Message

restore_annotations("railcab_core")

T = TypeVar("T")

MAX_PAYLOAD = 2**22  # bytes
MAX_SETUP = 2**25  # it holds the map

_RULES = ConfigDict(strict=True, allow_inf_nan=False, ser_json_inf_nan="constants")


class MalformedError(ValueError):
    """A payload that is not what its topic carries."""


@dataclass(slots=True)
class WorldStatus:
    """`calling` asks the nodes to announce themselves. `lost` is the world's last will."""

    state: Literal["calling", "finished", "lost"]
    session: str = ""  # in real time; it changes when the world starts anew


@dataclass(slots=True)
class NodeStatus:
    """`waiting` asks for a setup, `rejected` tells of an unreadable payload, `lost` is its last will."""

    state: Literal["waiting", "ready", "rejected", "failed", "lost"]
    pid: int = 0
    detail: str = ""


@dataclass(slots=True)
class Answer:
    """A node's outputs. Their `radio` is left empty: `radio_count` messages go on the radio topics instead."""

    outputs: Outputs
    radio_count: int


@dataclass(slots=True)
class Slot:
    """Added to a radio message: the tick being answered, and its index among that tick's messages."""

    slot: tuple[int, int]


class Form(Generic[T]):
    """Writes and reads one kind of payload."""

    def __init__(self, shape: Any, limit: int = MAX_PAYLOAD) -> None:
        self._limit = limit
        # pydantic takes no configuration for a bare dataclass, but passes it down through a NewType.
        new_type: Any = NewType
        wrapped = new_type("Payload", shape)
        self.adapter: TypeAdapter[T] = TypeAdapter(wrapped, config=_RULES)

    def encode(self, value: T) -> bytes:
        return self.adapter.dump_json(value, warnings=False)  # the reader judges it, and names the field

    def decode(self, payload: bytes) -> T:
        if len(payload) > self._limit:
            raise MalformedError(f"payload: {len(payload):,} bytes, where {self._limit:,} are the most")
        try:
            return self.adapter.validate_json(payload)
        except ValidationError as error:
            first = error.errors(include_url=False, include_input=False)[0]
            place = ".".join(map(str, first["loc"])) or "payload"
            raise MalformedError(f"{place}: {first['msg']}"[:300]) from None


WORLD_STATUS = Form[WorldStatus](WorldStatus)
NODE_STATUS = Form[NodeStatus](NodeStatus)
SETUP = Form[Setup](Annotated[Setup, Field(discriminator="role")], MAX_SETUP)
INPUTS = Form[Inputs](Inputs)
ANSWER = Form[Answer](Answer)
MESSAGE = Form[Message](Annotated[Message, Field(discriminator="kind")])
SLOT = Form[Slot](Slot)


def encode_answer(outputs: Outputs) -> bytes:
    return ANSWER.encode(Answer(replace(outputs, radio=[]), len(outputs.radio)))


def encode_radio(message: Message, tick: int, index: int) -> bytes:
    """The message's own fields and its slot in one flat object, which reads well in `mosquitto_sub`."""
    return b'%b,"slot":[%d,%d]}' % (MESSAGE.encode(message)[:-1], tick, index)


def decode_radio(payload: bytes) -> tuple[Message, int, int]:
    """The message, the tick and the index."""
    return MESSAGE.decode(payload), *SLOT.decode(payload).slot
