"""EN 50159's seven threats. Each is counted, and changes nothing that the node is given.

The world permits every message here, so that it is the frame's own defences that are tested.
"""

from collections import Counter

import pytest

from railcab.bus.modems import Permit
from railcab.modem.frame import SEQUENCES, Frame, Splitter, wrap
from railcab.modem.inbox import HELD, Inbox
from tests.railcab.modem.samples import TIMEOUT, beacon, modem_setup, sealer


def frame(tick, sequence=None, by=None, **changes):
    return (by or sealer()).seal(Frame(tick if sequence is None else sequence, tick, beacon(tick, **changes)))


class Receiver:
    def __init__(self, began=0):
        self.counts = Counter()
        self.inbox = Inbox("b", modem_setup("b"), sealer(), self.counts)
        self.inbox.deliver(began, b"", [])

    def hear(self, tick, data, *permitted):
        """The tick and speed of each beacon that the node is given."""
        permits = [Permit("a", "beacon", sent) for sent in permitted]
        return [(message.tick, message.speed) for message in self.inbox.deliver(tick, data, permits)]


@pytest.fixture
def b():
    return Receiver()


def test_repetition(b):
    assert b.hear(2, frame(1) + frame(1), 1) == [(1, 7.0)]
    assert b.hear(3, frame(1)) == []
    assert (b.counts["received"], b.counts["repeated"]) == (1, 2)


def test_deletion(b):
    assert b.hear(5, frame(1) + frame(4), 1, 2, 3, 4) == [(1, 7.0), (4, 7.0)]
    assert b.counts["missing"] == 2
    for tick in range(6, 60):
        assert b.hear(tick, b"", tick - 1) == []
    assert "nothing is heard from a" in b.inbox.trouble
    assert b.hear(60, frame(59), 59) == [(59, 7.0)]
    assert b.inbox.trouble is None


def test_insertion(b):
    made_up = wrap(bytes.fromhex("1000200000080000") + bytes(70))
    others = frame(2, sender="control_room") + frame(2, sender="b")
    assert b.hear(3, frame(1) + made_up + others + frame(2), 1, 2) == [(1, 7.0), (2, 7.0)]
    assert (b.counts["authentication"], b.counts["stranger"]) == (1, 2)


def test_resequencing(b):
    assert b.hear(3, frame(2) + frame(1), 1, 2) == [(2, 7.0)]
    assert b.hear(4, frame(3, sequence=4) + frame(3, sequence=3, speed=9.0), 3) == [(3, 7.0)]
    assert b.counts["out_of_order"] == 2


def test_corruption(b):
    good = frame(1)
    for bit in range(8, 8 * len(good) - 8):
        assert b.hear(2, (int.from_bytes(good) ^ 1 << bit).to_bytes(len(good))) == []
    assert b.counts["corrupt"] >= 8 * len(good) - 16
    (content,) = Splitter().feed(good)
    for bit in range(8 * len(content)):  # with a checksum that fits the damage
        b.hear(2, wrap((int.from_bytes(content) ^ 1 << bit).to_bytes(len(content))))
    assert b.counts["authentication"] + b.counts["version"] == 8 * len(content)
    assert b.hear(2, b"", 1) == []
    assert b.hear(3, good) == [(1, 7.0)]


def test_delay(b):
    assert b.hear(2 + TIMEOUT, frame(1) + frame(2), 1, 2) == [(2, 7.0)]
    assert b.counts["late"] == 1


def test_masquerade(b):
    impostor = sealer(secret="somebody else's secret")
    forged = b"".join(frame(tick, by=impostor, speed=30.0) for tick in (1, 2, 9))
    assert b.hear(3, forged, 1, 2) == []
    assert b.counts["authentication"] == 3
    assert "different keys (RAILCAB_RADIO_KEY)" in b.inbox.trouble
    assert b.hear(3, frame(2)) == [(2, 7.0)]  # it has not shut the true sender out


def test_a_frame_of_another_run_is_refused(b):
    assert b.hear(2, frame(1, by=sealer(session="two")), 1) == []
    assert b.counts["authentication"] == 1


def test_a_restarted_sender_is_heard_but_not_its_earlier_life(b):
    assert b.hear(8, frame(5, sequence=700) + frame(7, sequence=0) + frame(7, sequence=1), 7) == [(7, 7.0)]
    assert b.hear(9, frame(6, sequence=701), 6) == []
    assert (b.counts["received"], b.counts["missing"], b.counts["out_of_order"]) == (3, 0, 1)


def test_a_restarted_receiver_refuses_what_was_recorded_before():
    b = Receiver(began=50)
    assert b.hear(51, frame(49) + frame(50), 49, 50) == [(50, 7.0)]


def test_the_sequence_wraps_without_a_gap(b):
    b.hear(1, frame(1, sequence=SEQUENCES - 1) + frame(1, sequence=1))
    assert (b.counts["received"], b.counts["missing"]) == (2, 0)


def test_a_message_needs_its_frame_and_its_permit_in_either_order(b):
    assert b.hear(2, frame(1)) == []
    assert b.hear(3, b"", 2) == []
    assert b.hear(4, frame(2)) == [(2, 7.0)]
    assert b.hear(200, b"", 1, 1) == [(1, 7.0)] * 2  # the scenario delays and doubles it


def test_nothing_piles_up(b):
    for tick in range(1, HELD + 50):
        b.hear(tick, frame(tick, sequence=1), -tick)
    assert (len(b.inbox.held), len(b.inbox.waiting)) == (HELD, TIMEOUT)
