from itertools import permutations

import pytest

from railcab.bus import wire
from railcab.runners.processes.answers import PendingAnswer
from railcab_core.messages.plant import Outputs
from railcab_core.messages.radio import Bid, Lineup

RADIO = [Bid("a", 7, ("b",), 1, 0.5), Lineup("a", 7, ("b",), 1, 7, "a"), Bid("a", 7, ("c",), 1, 0.5)]


def test_outputs_are_whole_and_in_order_however_they_arrive():
    for order in permutations([0, 1, 2, "answer"]):
        pending = PendingAnswer("a", 7)
        for part in order:
            assert pending.outputs() is None
            if part == "answer":
                pending.add_answer(wire.ANSWER.decode(wire.encode_answer(Outputs(7, RADIO))))
            else:
                pending.add_radio(RADIO[part].kind, RADIO[part], 7, part)
        assert pending.outputs() == Outputs(7, RADIO)


@pytest.mark.parametrize(("node", "tick", "kind"), [("b", 7, "bid"), ("a", 8, "bid"), ("a", 7, "beacon")])
def test_a_message_of_another_sender_tick_or_kind_is_refused(node, tick, kind):
    with pytest.raises(wire.MalformedError):
        PendingAnswer(node, tick).add_radio(kind, RADIO[0], 7, 0)


def test_a_gap_in_the_slots_is_refused():
    pending = PendingAnswer("a", 7)
    pending.add_answer(wire.ANSWER.decode(wire.encode_answer(Outputs(7, RADIO[:1]))))
    pending.add_radio("bid", RADIO[0], 7, 1)
    with pytest.raises(wire.MalformedError, match="slots"):
        pending.outputs()
