import pytest

from tests.railcab.world.progress.warned import at, hill, kinds, run, texts
from tests.simulation import cab, column, form, line, rows

TRAIN = {"id": "a", "type": "diesel", "position": 400}


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([at(2, "drive_fault", vehicle="a")], "drive has failed"),
        ([at(2, "spurious_brake", vehicle="a")], "applied by itself"),
        ([at(2, "node_crash", node="a")], "computer is down"),
        ([at(2, "sensor_fault", vehicle="a", sensor="encoder")], "encoder has failed"),
        ([at(2, "radio_loss", node="control_room"), at(3, "node_crash", node="a", for_=1)], "restarted"),
    ],
)
def test_a_stranded_cab_is_warned_of_once_with_the_cause(events, cause):
    result = run([cab("a", 20, 2.0)], 45, *events)
    assert (kinds(result), result.summary["verdict"]) == ([("stalled", "a")], "pass")
    assert cause in texts(result)


def test_a_dead_stator_strands_the_cab_on_it_and_not_the_one_that_queues():
    cabs = [cab("a", 60, target_speed=4), cab("b", 20, target_speed=4)]
    result = run(cabs, 45, at(0, "stator_fault", start=54, end=72))
    assert kinds(result) == [("stalled", "a")]
    assert "stator under it is dead" in texts(result)
    assert rows(result, "b", 30).speed.max() < 0.02


@pytest.mark.parametrize(
    ("vehicle", "track", "step"),
    [(cab("a", 90, 4.0), hill(0.11), 0.1), (TRAIN | {"target_speed": 8}, hill(0.05, 500), 0.5)],
)
def test_a_stall_on_a_climb_is_raised_and_logged_ten_seconds_after_it(vehicle, track, step):
    result = run([vehicle], 400 * step + 20, track=track, step=step)
    (warning,) = result.summary["warnings"]
    stopped = rows(result, "a").query("speed > 0.02").t.max()
    assert (warning["kind"], warning["t"]) == ("stalled", pytest.approx(stopped + 10.5, abs=0.7))
    assert "too steep" in warning["text"]
    logged = [(e["t"], e["text"], e["details"]) for e in result.events if e["kind"] == "warning"]
    assert logged == [(warning["t"], warning["text"], {"kind": "stalled", "vehicle": "a"})]


@pytest.mark.parametrize(
    ("vehicles", "events", "more"),
    [
        ([cab("a", 20, 3.0)], [at(2, "set_speed", vehicle="a", speed=0)], {}),
        ([cab("a", 20, 3.0)], [at(2, "emergency_stop")], {}),
        ([cab("a", 20, 3.0)], [at(2, "brake", vehicle="a", deceleration=0.5)], {}),
        ([cab("a", 20, 3.0)], [], {"track": line(50)}),
        ([cab("a", 20, 0.01)], [], {}),
        ([cab("a", 60), cab("b", 20, 3.0)], [], {}),
        ([cab("a", 60), cab("b", 20, 3.0)], [], {"convoy": {"gap": 20}}),
        (column(3, 3.0, 1), [form(column(3, 0, 0)), at(5, "set_speed", vehicle="a", speed=0)], {}),
        ([cab("a", 20)], [at(0, "follow_plan", vehicle="a", end=40)], {}),
        (
            [cab("a", 20)],
            [at(0, "follow_plan", vehicle="a", dwell=20)],
            {"track": line() | {"stops": [28, 36]}},
        ),
    ],
)
def test_a_cab_that_is_told_to_stand_or_has_to_wait_is_not_stalled(vehicles, events, more):
    result = run(vehicles, 60, *events, **more)
    assert rows(result, vehicles[-1]["id"], 55).speed.max() < 0.02
    assert kinds(result) == []


def test_a_leader_that_runs_at_its_convoys_speed_can_be_stranded():
    cabs = [cab("a", 20, target_speed=3, charge=0.5), cab("b", 60, charge=0.9)]
    result = run(cabs, 45, form(cabs), at(8, "spurious_brake", vehicle="b"), track="paderborn")
    assert kinds(result) == [("stalled", "b")]


def test_a_train_waits_behind_another():
    trains = [TRAIN | {"position": 1000}, TRAIN | {"id": "b", "target_speed": 8}]
    result = run(trains, 200, step=0.5)
    assert (rows(result, "b", 170).speed.max(), kinds(result)) == (pytest.approx(0.0, abs=0.02), [])


def test_a_cab_that_gives_way_at_a_merge_is_not_stalled():
    track = line(400) | {"branches": [{"name": "ramp", "joins": 100, "segments": [{"length": 100}]}]}
    cabs = [cab("a", 75, 3.0, charge=0.9), cab("m", 40, 3.0, line="ramp", charge=0.5)]
    result = run(cabs, 60, at(4, "emergency_stop", vehicle="a"), track=track)
    assert (rows(result, "m", 45).speed.max(), kinds(result)) == (pytest.approx(0.0, abs=0.02), [])


def test_a_run_in_which_nothing_moves_says_so_and_can_be_made_to_fail():
    result = run([cab("a", 20)], 2, expect={"warnings": 0})
    assert kinds(result) == [("no_movement", None)]
    assert result.summary["reasons"] == ["There was 1 warning; the scenario allows none."]
    assert [event["kind"] for event in result.events].count("warning") == 1
    assert run([cab("a", 20)], 2, expect={"warnings": 1}).summary["verdict"] == "pass"
