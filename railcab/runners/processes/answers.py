"""Puts a node's outputs together again from its answer and its radio messages, which come in any order."""

from railcab.bus import wire
from railcab_core.messages.plant import Outputs
from railcab_core.messages.radio import Message


class PendingAnswer:
    """What has come from one node for one tick. Whatever does not belong raises MalformedError."""

    def __init__(self, node: str, tick: int) -> None:
        self._node = node
        self._tick = tick
        self._answer: wire.Answer | None = None
        self._radio: dict[int, Message] = {}

    def add_answer(self, answer: wire.Answer) -> None:
        self._check_tick(answer.outputs.tick)
        if answer.radio_count < 0 or answer.outputs.radio:
            raise wire.MalformedError("radio_count must be 0 or more, and outputs.radio empty")
        self._answer = answer

    def add_radio(self, kind: str, message: Message, tick: int, index: int) -> None:
        self._check_tick(tick)
        if (message.sender, message.kind) != (self._node, kind):
            raise wire.MalformedError("sender and kind must be those of the topic")
        self._radio[index] = message

    def outputs(self) -> Outputs | None:
        """The outputs as the node made them, once all is here."""
        answer = self._answer
        if answer is None or len(self._radio) < answer.radio_count:
            return None
        try:
            answer.outputs.radio = [self._radio[index] for index in range(answer.radio_count)]
        except KeyError:
            raise wire.MalformedError("slots must count from 0 without a gap") from None
        return answer.outputs

    def state(self) -> str:
        """What is missing, in words."""
        if self._answer is None:
            return f"has not answered tick {self._tick}"
        return (
            f"has answered, but only {len(self._radio)} of its {self._answer.radio_count} radio messages came"
        )

    def _check_tick(self, tick: int) -> None:
        if tick != self._tick:
            raise wire.MalformedError(f"it is for tick {tick}, not {self._tick}")
