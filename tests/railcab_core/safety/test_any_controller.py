"""The supervisor guards whatever the controller asks."""

import math
import random

import pytest

import railcab
from tests.simulation import cab, column, form
from tests.stepping import Stepper, gaps

HILLS = {
    "segments": [{"length": 260}, {"length": 60, "gradient": 0.053}, {"length": 900, "gradient": -0.053}]
}


class Scripted:
    def __init__(self, answer):
        self.acceleration = answer


def convoy_under(answer, **more):
    cabs = column(3, 8, 3)
    convoy = Stepper(cabs, form(cabs), track=HILLS, **more)
    for name in "bc":
        convoy.hosts[name].node.driver.controller = Scripted(answer)
    return convoy


@pytest.mark.parametrize("safety", ["contract", "strict", "none"])
@pytest.mark.parametrize("wild", [False, True])
def test_full_thrust_or_wild_demands_through_a_blackout(safety, wild):
    draw = random.Random(1).choice
    convoy = convoy_under(lambda _: draw([5, 5, 5, 5, 0.1, -0.4]) if wild else math.inf, safety=safety)
    convoy.schedule("radio_loss", 14)
    convoy.schedule("emergency_stop", 14.5, vehicle="a")
    rows = convoy.run(30)
    if safety == "none":
        assert convoy.notes("collision")
    else:
        assert convoy.findings == []
        assert 0.02 <= min(gaps(rows)) < 3
        assert any(row.supervised for row in rows)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: math.nan, "NaN"),
        (lambda _: 1 / 0, "test_any_controller.py:"),
        (lambda _: None, "TypeError"),
    ],
)
def test_a_controller_that_fails_stops_its_cab_within_its_promise(answer, cause):
    cabs = column(3, 8, 2.5)
    convoy = Stepper(cabs, form(cabs), convoy={"gap": 0.02})
    convoy.run(15)
    convoy.hosts["b"].node.driver.controller = Scripted(answer)
    a, b, c = convoy.run(15)[-3:]
    assert convoy.findings == []
    assert (a.speed > 7.9, b.speed, c.speed) == (True, 0, 0)
    ((source, text),) = convoy.notes("controller")
    assert source == "b"
    assert cause in text


@pytest.mark.parametrize(
    ("safety", "found"), [("contract", set()), ("none", {"overspeed", "buffer_overrun"})]
)
def test_limits_and_the_buffer_hold_without_the_speed_loop(safety, found):
    track = {
        "segments": [{"length": 90}, {"length": 20, "speed_limit": 3}, {"length": 60, "gradient": -0.05}]
    }
    alone = Stepper([cab("a", 10, 5)], track=track, safety=safety)
    alone.hosts["a"].node.driver.acceleration = lambda *_: 9.0
    rows = alone.run(45)
    assert {event.kind for event in alone.events if event.source == "monitor"} == found
    assert rows[-1].position > 169


def test_driving_on_sight_round_a_blind_curve():
    blind = [{"at": 0, "do": "radio_loss", "between": ["a", "b"]}]
    blind.append({"at": 0, "do": "sensor_fault", "vehicle": "b", "sensor": "radar"})
    cabs = [cab("a", 200), cab("b", 20, target_speed=10, controller="full_thrust")]
    pair = Stepper(cabs, *blind, track={"segments": [{"length": 400, "radius": 63}]})
    rows = pair.run(50)
    assert pair.findings == []
    assert 0.02 <= gaps(rows)[-1] < 3


def test_the_papers_controller_collides_only_without_the_supervisor():
    alone = railcab.run("unprotected", mode="inproc").summary
    guarded = railcab.run("unprotected", mode="inproc", overrides={"safety": "contract"}).summary
    assert (alone["collisions"], alone["verdict"]) == (1, "fail")
    assert (guarded["collisions"], guarded["verdict"]) == (0, "pass")
