"""Each monitor can fire. Collisions, overspeed and overruns are provoked in the tests of driving and safety."""

from railcab_core.messages.plant import Feed, Outputs
from railcab_core.messages.radio import Promise, StatorSetting
from tests.simulation import cab, column, findings, simulate
from tests.stepping import Stepper


def test_a_promise_that_was_only_said_is_found_broken():
    alone = Stepper([cab("a", 10, 8)])
    step = alone.hosts["a"].step

    def boast(inputs):
        outputs = step(inputs)
        for message in outputs.radio:
            if message.kind == "beacon":
                message.promise = Promise(0.5, inputs.tick + 20)
        return outputs

    alone.hosts["a"].step = boast
    alone.run(2)
    assert alone.findings == []
    alone.schedule("emergency_stop", vehicle="a")
    alone.run(2)
    assert len(alone.notes("broken_promise")) == 1


def test_two_masters_on_one_section():
    pair = Stepper(column(2, 0, 1))
    setting = StatorSetting(50, 10)
    feeds = (Feed((32, 33), "a", setting), Feed((31, 32), "b", setting))
    pair.hosts["track"].step = lambda inputs: Outputs(inputs.tick, [], feeds=feeds)
    pair.run(1)
    assert pair.findings == ["a and b are both master of section 32"]


def test_an_empty_battery_is_reported_and_fails_the_run_if_asked():
    cabs = [cab("a", 10, charge=0.0001)]
    result = simulate(cabs, 3, expect={"empty_battery": 0})
    assert len(findings(result, "empty_battery")) == 1
    assert (result.summary["verdict"], simulate(cabs, 3).summary["verdict"]) == ("fail", "pass")
