"""How close cabs run on level track at 9.5 m/s with a 20 ms step, and that they then survive a blackout."""

import functools
from statistics import mean

import pytest

from tests.simulation import column, form
from tests.stepping import Stepper, gaps

CASES = {
    "two": (2, 25, {}),
    "eight": (8, 70, {}),
    "strict": (2, 20, {"safety": "strict"}),
    "lossy": (2, 25, {"radio": {"loss": 0.2}}),
}


@functools.cache
def settled(case):
    count, seconds, more = CASES[case]
    cabs = column(count, 9.5, 2.5)
    convoy = Stepper(cabs, form(cabs), step=0.02, convoy={"gap": 0.02}, **more)
    convoy.run(seconds)
    return convoy


def survives_blackout(convoy, stop_after):
    convoy.schedule("radio_loss")
    convoy.schedule("emergency_stop", stop_after, vehicle="a")
    rows = convoy.run(stop_after + 1)
    while any(body.speed > 0 for body in convoy.world.bodies.values()):
        assert len(rows) < 20_000
        rows += convoy.tick()
    return convoy.findings == [] and min(gaps(rows)) >= 0.02


@pytest.mark.parametrize(
    ("case", "most", "instants"),
    [
        ("two", 0.15, [0, 0.02, 0.1, 0.3, 0.7, 1.2, 2, 3, 4, 4.8, 5, 5.2, 7]),
        ("eight", 1.0, [0, 1.5, 4.5]),
        ("strict", 3.5, [0, 0.06, 0.7, 3]),
    ],
)
def test_a_steady_gap_and_then_a_blackout_with_an_emergency_stop(case, most, instants):
    rows = settled(case).fork().run(8)
    assert max(gaps(rows)) <= most
    assert min(row.speed for row in rows) > 9.4
    assert not any(row.brake_force or row.supervised for row in rows)
    assert [at for at in instants if not survives_blackout(settled(case).fork(), at)] == []


def test_a_fifth_of_the_messages_lost():
    assert mean(gaps(settled("lossy").fork().run(30))) <= 0.3
    assert survives_blackout(settled("lossy").fork(), 0.4)


def test_a_blackout_alone_opens_the_gap():
    convoy = settled("two").fork()
    convoy.schedule("radio_loss")
    assert gaps(convoy.run(6))[-1] > 2
