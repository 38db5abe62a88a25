import functools
import re

import pytest

import railcab
from tests.shared_data import shared
from train_node.fuzzy import beaufort, four_input_correction, table_correction


def test_every_cell_of_the_papers_table():
    text = (shared("") / "../papers/fuzzy-tracking.txt").read_text()
    rows = [
        line.split()
        for line in text[text.rindex("Table 2.") :].splitlines()
        if re.match(r"[-+]?\d\.\d\t", line)
    ]
    assert [len(row) for row in rows] == [14] * 13
    for time_error, *cells in rows:
        assert [table_correction(error, float(time_error)) for error in range(-6, 7)] == list(map(int, cells))


def test_rows_are_time_and_columns_are_speed():
    assert (table_correction(6, -1.5), table_correction(-6, 1.5), table_correction(0, -1)) == (1, 1, 1)
    assert (table_correction(-3, 0), table_correction(0, -0.8), table_correction(2, 1.3)) == (1, 0, -2)
    assert (table_correction(-40, -9), table_correction(40, 9)) == (2, -2)


def test_the_four_input_form_leans_the_right_way():
    assert four_input_correction(0, 0, 2.9, 1) == four_input_correction(0, 0, -2.9, -1) == 0
    assert four_input_correction(0, 0, 7, 0) > 0 > four_input_correction(0, 0, -7, 0)
    assert four_input_correction(-2, 0, 0, 1) > four_input_correction(-2, 0, 0, 0) > 0
    assert (four_input_correction(-9, -9, 0, 0), four_input_correction(9, 9, 0, 0)) == (3, -3)
    assert (round(beaufort(12.3)), round(beaufort(-4.4))) == (6, -3)


LATE_START = [
    {"at": 0, "do": "follow_plan", "vehicle": "train", "time": 900},
    {"at": 0, "do": "emergency_stop", "vehicle": "train"},
    {"at": 80, "do": "resume", "vehicle": "train"},
]
TROUBLE = {
    "head": {"wind": 10},
    "gale": {"wind": 14},
    "tail": {"wind": -14},
    "late": {"wind": 0, "events": LATE_START},
    "none": {"wind": 0},
}


@functools.cache
def trip(trouble, name, inputs=None):
    controller = {"name": name} | ({"inputs": inputs} if inputs else {})
    overrides = {"vehicles.train.controller": controller, "duration": 1200, "step": 1, **TROUBLE[trouble]}
    result = railcab.run("fuzzy-timetable", "inproc", overrides=overrides)
    assert result.summary["verdict"] == "pass"
    return result


def lateness(*case):
    """A train that has not arrived by the end of the run is at least that late."""
    return abs(trip(*case).summary["vehicles"]["train"].get("lateness", 1200 - 900))


@pytest.mark.parametrize("trouble", ["head", "tail", "late"])
def test_the_tracker_is_punctual_and_four_inputs_do_better(trouble):
    assert (
        lateness(trouble, "fuzzy", 4)
        < lateness(trouble, "fuzzy", 2)
        < min(60, lateness(trouble, "uncorrected"))
    )


def test_in_a_near_gale_two_notches_are_too_few_but_four_inputs_keep_time():
    assert lateness("gale", "fuzzy", 4) < 60
    assert lateness("gale", "fuzzy", 4) < lateness("gale", "fuzzy", 2) < lateness("gale", "uncorrected")


def test_undisturbed_it_drives_the_plan_in_17_notches_and_counts_its_fuel():
    result = trip("none", "fuzzy", 2)
    train, notches = result.summary["vehicles"]["train"], result.trace.notch.dropna()
    assert train["distance"] == pytest.approx(15_000, abs=10)
    assert abs(train["lateness"]) < 20
    assert train["fuel_litres"] == pytest.approx(train["energy_mj"] / 36 + 20 * 1200 / 3600)
    planned = next(event["text"] for event in result.events if event["kind"] == "plan")
    assert train["energy_mj"] / 3.6 == pytest.approx(float(re.search(r"([\d.]+) kWh", planned)[1]), rel=0.03)
    assert {0, 14} <= set(notches) <= set(range(17))
    assert any(event["kind"] == "advice" for event in result.events)
    assert not result.trace.supervised.any()
