"""Real endpoints of the protocol, wired together in memory over a hostile link."""

from random import Random

import pytest

from railcab_core.messages.radio import Bid, Order
from railcab_core.onboard.orders import StandingOrders
from railcab_node.convoy import Convoy, State


def order(names, stamp, elect=True):
    return Order("control_room", stamp, (), stamp, members=tuple(names), elect=elect, convoy_stamp=stamp)


def exchange(ends, standing, charges, rounds, random, loss=0.0, restart=0.0, start=0):
    in_flight = []
    for tick in range(start, start + rounds):
        for name in ends:
            if random.random() < restart:
                ends[name] = Convoy(name)
            if random.random() >= loss:
                ends[name].on_order(standing, charges[name])
            for message in ends[name].speak(tick):
                copies = [to for to in message.to for _ in range(2) if random.random() >= loss]
                in_flight += [(tick + random.randint(1, 6), to, message) for to in copies]
        for due, to, message in in_flight:
            if due == tick:
                (ends[to].on_bid if isinstance(message, Bid) else ends[to].on_lineup)(message)
        yield


@pytest.mark.parametrize("seed", range(20))
def test_the_fullest_leads_whatever_is_lost(seed):
    random = Random(seed)
    names = [f"cab{i}" for i in range(random.randint(2, 12))]
    charges = dict(zip(names, random.sample([i / 50 for i in range(50)], len(names)), strict=True))
    fullest = max(names, key=charges.get)
    ends = {name: Convoy(name) for name in names}
    for _ in exchange(ends, order(names, 0), charges, 60, random, loss=0.7, restart=0.01):
        assert {end.leader for end in ends.values()} <= {None, fullest}
    list(exchange(ends, order(names, 0), charges, 150, random, loss=0.7, start=60))
    first = names.index(fullest)
    assert {end.lineup for end in ends.values()} == {tuple(names[first:] + names[:first])}
    assert sorted(end.role for end in ends.values()) == ["front"] + ["rear"] * (len(names) - 1)


@pytest.mark.parametrize(("elect", "b", "leader"), [(False, 0.9, "a"), (True, 0.502, "a"), (True, 0.51, "b")])
def test_the_order_stands_on_an_open_line_and_for_a_trifle(elect, b, leader):
    ends = {name: Convoy(name) for name in "ab"}
    list(exchange(ends, order("ab", 0, elect), {"a": 0.5, "b": b}, 20, Random(1)))
    assert [end.leader for end in ends.values()] == [leader, leader]


def test_an_old_order_never_undoes_a_newer_one():
    end = Convoy("a")
    end.on_order(order("", 9), 0.5)
    end.on_order(order("ab", 3), 0.5)
    assert end.state is State.ALONE
    orders = StandingOrders(5)
    orders.start(0)
    orders.on_order(Order("control_room", 9, (), 9, speed=2, speed_stamp=9, stop=True, stop_stamp=9))
    orders.on_order(Order("control_room", 3, (), 3, speed=8, speed_stamp=3, stop=False, stop_stamp=3))
    assert (orders.target_speed, orders.stop, orders.serial) == (2, True, 9)
