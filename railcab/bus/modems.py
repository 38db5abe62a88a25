"""What serial modems add to the plant link. Each is a further key in a payload that exists anyway."""

from dataclasses import dataclass, field

from railcab.bus.wire import MAX_SETUP, Form


@dataclass(frozen=True, slots=True)
class Slots:
    """A node may send from `start` to `end` seconds into each cycle. Cycles are counted from tick 0."""

    cycle: float
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class ModemSetup:
    port: str
    baud: int
    nodes: tuple[str, ...]  # all of the run; frames name a node by its place here
    peers: tuple[str, ...]  # the others that have a modem
    slots: Slots
    timeout: int  # ticks after which a frame is too late
    session: str
    secret: str | None = field(repr=False)  # None if every node has it in its environment


@dataclass(frozen=True, slots=True)
class Permit:
    """The scenario's channel lets this message through now. Its content must come by modem."""

    sender: str
    kind: str
    tick: int


@dataclass(slots=True)
class ModemReport:
    """Counts since the modem was set up, which `life` tells from an earlier time."""

    life: str
    counts: dict[str, int]
    waiting: int  # permits whose frames may still come
    trouble: str | None


@dataclass(slots=True)
class SetupPart:
    modem: ModemSetup | None = None


@dataclass(slots=True)
class InputsPart:
    permits: list[Permit] = field(default_factory=list)


@dataclass(slots=True)
class AnswerPart:
    modem: ModemReport | None = None


SETUP_PART = Form[SetupPart](SetupPart, MAX_SETUP)
INPUTS_PART = Form[InputsPart](InputsPart)
ANSWER_PART = Form[AnswerPart](AnswerPart)


def join(payload: bytes, part: bytes) -> bytes:
    """One JSON object with the keys of both."""
    return b"%b,%b" % (payload[:-1], part[1:])
