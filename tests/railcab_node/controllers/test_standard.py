"""What acc, path and ploeg do away from the textbook's steady convoy."""

import pytest

import railcab
from railcab.scenario import load_scenario
from tests.simulation import cab, column, form
from tests.stepping import Stepper, gaps

STANDARD = ("acc", "path", "ploeg")
AT_SIX = {"acc": 2 + 1.2 * 6, "path": 5, "ploeg": 2 + 0.5 * 6}  # m at 6 m/s
AT_REST = {"acc": 2, "path": 5, "ploeg": 2}
ALONE = {"acc": 2 + 1.2 * 6, "path": 5 + 1.2 * 6, "ploeg": 2 + 1.2 * 6}


def convoy(cabs, controller, *events, **more):
    return Stepper(cabs, *events, step=0.1, convoy={"controller": controller}, **more)


@pytest.mark.parametrize("name", ["sinusoid", "braking"])
@pytest.mark.parametrize("controller", STANDARD)
def test_the_built_in_tests_pass(name, controller):
    result = railcab.run(load_scenario(name, overrides=[f"convoy.controller={controller}"]), mode="inproc")
    assert result.summary["verdict"] == "pass"
    assert not result.trace.supervised.any()


@pytest.mark.parametrize("controller", STANDARD)
def test_it_closes_up_from_afar_drops_back_with_no_radio_and_returns(controller):
    cabs = [cab("a", 200, 6), cab("b", 100, 6)]
    run = convoy(cabs, controller, form(cabs))
    rows = run.run(90)
    assert gaps(rows)[-1] == pytest.approx(AT_SIX[controller], abs=0.1)
    assert min(gaps(rows)) > AT_SIX[controller] - 1
    assert not any(row.supervised for row in rows)
    run.schedule("radio_loss", between=["a", "b"], **{"for": 50})
    assert gaps(run.run(50))[-1] == pytest.approx(ALONE[controller], abs=0.2)
    assert gaps(run.run(40))[-1] == pytest.approx(AT_SIX[controller], abs=0.2)
    assert run.findings == []


@pytest.mark.parametrize("controller", STANDARD)
def test_it_stops_behind_a_stranger_without_the_supervisor(controller):
    run = convoy([cab("a", 300), cab("b", 100, 10)], controller)
    rows = run.run(110)
    assert gaps(rows)[-1] == pytest.approx(AT_REST[controller], abs=0.3)
    assert not any(row.supervised for row in rows)
    assert not any(row.speed for row in run.run(5))


@pytest.mark.parametrize("controller", STANDARD)
def test_a_convoy_stays_at_rest_and_then_moves_off(controller):
    cabs = column(3, 0, AT_REST[controller])
    run = convoy(cabs, controller, form(cabs))
    assert not any(row.speed for row in run.run(5))
    run.schedule("set_speed", vehicle="a", speed=6)
    assert gaps(run.run(40))[-2:] == pytest.approx([AT_SIX[controller]] * 2, abs=0.2)


@pytest.mark.parametrize(
    "controller",
    [
        {"name": "acc", "headway": 0.3, "standstill_gap": 0},
        {"name": "path", "spacing": 0.5},
        {"name": "ploeg", "headway": 0.2, "standstill_gap": 0},
    ],
    ids=STANDARD,
)
def test_it_keeps_the_supervisors_gap_where_its_own_is_too_short(controller):
    cabs = column(2, 9, 8)
    run = convoy(cabs, controller, form(cabs), safety="strict")
    run.run(60)
    rows = [row for row in run.run(10) if row.vehicle == "b"]
    assert rows[-1].safe_gap > 3
    assert rows[-1].gap == pytest.approx(rows[-1].safe_gap, abs=0.3)
    assert not any(row.supervised for row in rows)
