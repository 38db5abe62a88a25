"""Planned stops, judged from the trace: close together, on a loop, and on a climb."""

from itertools import groupby

import pytest

from tests.simulation import cab, rows, simulate

TRAIN_TIME = {"step": 0.5, "radio": {"period": 1}}
DWELL = 12


def drive(vehicle, track, duration, *events, timing=TRAIN_TIME, **trip):
    order = {"at": 0, "do": "follow_plan", "vehicle": "t", "dwell": DWELL, **trip}
    result = simulate([vehicle], duration, order, *events, track=track, **timing)
    assert "arrival_time" in result.summary["vehicles"]["t"]
    return result


def rests(result):
    """The places where it stood, and for how long, between its start and its end."""
    stands = [
        list(group)
        for still, group in groupby(rows(result, "t").itertuples(), lambda row: row.speed < 0.005)
        if still
    ]
    return [stand[0].position for stand in stands[1:-1]], [stand[-1].t - stand[0].t for stand in stands[1:-1]]


@pytest.mark.parametrize("controller", ["cruise", "fuzzy"])
@pytest.mark.parametrize("gradient", [0.0, -0.02, 0.015])
def test_a_train_dwells_once_at_each_of_close_stops(controller, gradient):
    stops = [404, 600, 605, 607, 619]
    track = {"segments": [{"length": 800, "gradient": gradient}], "stops": [*stops, 700]}
    places, waits = rests(drive(cab("t", 400, type="diesel", controller=controller), track, 300))
    assert places == pytest.approx(stops, abs=1.0)
    assert waits == pytest.approx([DWELL] * len(stops), abs=1.5)


def test_a_cab_dwells_once_at_close_stops_on_both_sides_of_a_loop_s_origin():
    track = {"segments": [{"length": 100}], "loop": True, "stops": [0, 0.5, 99]}
    places, waits = rests(drive(cab("t", 90), track, 70, timing={"step": 0.1}, end=105))
    assert places == pytest.approx([99, 100, 100.5], abs=0.2)
    assert waits == pytest.approx([DWELL] * 3, abs=0.5)


def test_stops_too_close_to_drive_between_do_not_strand_a_train():
    track = {"segments": [{"length": 800}], "stops": [500, 500.0001, 500.01, 600]}
    drive(cab("t", 400, type="diesel"), track, 180)


def test_a_train_that_restarts_at_the_second_of_two_close_stops_does_not_dwell_for_the_first_again():
    track = {"segments": [{"length": 800}], "stops": [500, 505, 600]}
    train = cab("t", 400, type="diesel")
    trace = rows(drive(train, track, 150), "t")
    arrival = trace[(trace.position > 503) & (trace.speed == 0)].t.iloc[0]
    crash = {"at": arrival + 1, "do": "node_crash", "node": "t", "for": 1}
    assert rests(drive(train, track, 150, crash))[1][1] < DWELL + 8


@pytest.mark.parametrize("controller", ["cruise", "uncorrected", "fuzzy"])
def test_a_train_starts_from_a_stop_on_a_climb_with_its_top_notches(controller):
    segments = [{"length": 2000}, {"length": 600, "gradient": 0.025}, {"length": 1000}]
    result = drive(
        cab("t", 400, type="diesel", controller=controller),
        {"segments": segments, "stops": [2500, 3500]},
        560,
    )
    assert rests(result)[0] == pytest.approx([2500], abs=1.5)
    assert result.trace.position.iloc[-1] == pytest.approx(3500, abs=1.5)
