import pytest

from tests.railcab.world.progress.warned import at, kinds, run, texts
from tests.simulation import cab, column, form, rows

PAIR, FOUR = column(2, 5.0, 3), column(4, 5.0, 2)


@pytest.mark.parametrize(
    ("vehicles", "events", "state"),
    [
        (FOUR[:3], [form(FOUR[:3:2])], "behind b, which is not a member"),
        (PAIR, [form(PAIR, 1), at(0, "radio_loss", between=["a", "b"])], "not agreed on their roles"),
        (column(2, 10.0, 80), [form(PAIR)], "m behind a"),
    ],
)
def test_a_convoy_that_never_forms(vehicles, events, state):
    result = run(vehicles, 15, *events, expect={"max_gap": 1000})
    assert ("convoy_not_formed", vehicles[-1]["id"]) in kinds(result)
    assert state in texts(result)
    assert result.summary["verdict"] == "fail"


def test_a_convoy_that_leaves_a_member_behind_has_come_apart_whatever_the_roles_say():
    result = run(PAIR, 60, form(PAIR), at(20, "emergency_stop", vehicle="b"))
    assert kinds(result) == [("convoy_apart", "b")]
    assert result.summary["warnings"][0]["t"] < 50
    assert result.summary["max_gap"] == pytest.approx(rows(result, "b").gap.max(), abs=0.6)


@pytest.mark.parametrize(
    ("events", "more"),
    [
        ([at(5, "dissolve_convoy"), at(6, "set_speed", vehicle="a", speed=9)], {}),
        ([at(5, "dissolve_convoy", vehicles=["c"]), at(6, "set_speed", vehicle="a", speed=9)], {}),
        ([at(5, "emergency_stop")], {}),
        ([at(5, "node_crash", node="d", for_=1)], {}),
        ([], {"safety": "strict"}),
        ([], {"convoy": {"controller": {"name": "acc", "headway": 3, "gain": 0.5}}}),
        ([], {"convoy": {"controller": {"name": "path", "spacing": 15}}}),
    ],
)
def test_gaps_that_are_meant_or_that_close_again_need_no_warning(events, more):
    assert kinds(run(FOUR, 50, form(FOUR), *events, **more)) == []


def test_the_largest_gap_leaves_out_the_approach_and_can_be_limited():
    cabs, cut = [cab("a", 200, 5.0), cab("b", 180, 5.0)], at(40, "radio_loss", between=["a", "b"], for_=10)
    calm = run(cabs, 40, form(cabs), expect={"max_gap": 0.6})
    assert (calm.summary["verdict"], calm.summary["max_gap"]) == ("pass", pytest.approx(0.5, abs=0.05))
    upset = run(cabs, 60, form(cabs), cut, expect={"max_gap": 0.6})
    assert upset.summary["max_gap"] == pytest.approx(rows(upset, "b", 40).gap.max())
    assert upset.summary["reasons"][0].startswith("The largest gap was")


def test_a_largest_gap_cannot_be_expected_of_a_run_without_a_convoy():
    summary = run(PAIR, 1, expect={"max_gap": 1000}).summary
    assert (summary["max_gap"], summary["verdict"]) == (None, "fail")


def test_a_convoy_that_halts_with_its_nose_past_a_switch_is_not_apart():
    spur = {"name": "spur", "leaves": 220, "segments": [{"length": 300}]}
    cabs = [cab("a", 200, target_speed=3, route=["spur"]), cab("b", 195), cab("c", 190, route=["spur"])]
    track = {"segments": [{"length": 600}], "branches": [spur]}
    result = run(cabs, 35, form(cabs), at(7, "set_speed", vehicle="a", speed=0), track=track)
    assert [rows(result, name).line.iloc[-1] for name in "abc"] == ["spur", "main", "main"]
    assert kinds(result) == []
