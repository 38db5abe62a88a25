"""`--set`."""

import copy

import pytest

from railcab import InputError
from railcab.scenario import load_scenario

BASE = {
    "duration": 10,
    "track": "paderborn",
    "convoy": {"controller": "braking_distance"},
    "vehicles": [{"id": "1", "position": 100, "type": "railcab"}, {"id": "0", "position": 20}],
    "events": [{"at": 1, "do": "emergency_stop"}],
}


def changed(*overrides):
    return load_scenario(BASE, overrides=overrides)


def test_vehicles_go_by_id_and_events_by_number():
    scenario = changed("vehicles.0.charge=20 %", "events.0.at=500 ms")
    assert [vehicle.charge for vehicle in scenario.vehicles] == [0.8, 0.2]
    assert scenario.events[0].at == 0.5


def test_the_last_wins_and_the_seed_flag_wins_over_all():
    assert changed("seed=2", "seed=3").seed == 3
    assert load_scenario(BASE, seed=0, overrides=["seed=2"]).seed == 0


def test_a_path_reaches_into_what_was_left_out_or_only_named():
    scenario = changed(
        "radio.loss=0.1",
        "convoy.controller.speed_gain=3",
        "vehicles.1.type.radar.max_range=80",
        "track.segments.0.speed_limit=18 km/h",
    )
    assert (scenario.radio.loss, scenario.radio.period) == (0.1, 0.1)
    assert scenario.convoy.controller.build().parameters["speed_gain"] == 3
    assert [vehicle.type.radar.max_range for vehicle in scenario.vehicles] == [80, 250]
    assert [segment.speed_limit for segment in scenario.track.segments[:2]] == [5, 10]


def test_a_value_is_yaml():
    assert changed("events=[]").events == []
    assert changed("radio={delay: 50 ms}").radio.delay == 0.05
    assert changed("name=a=b").name == "a=b"


def test_the_source_is_left_alone():
    before, plain = copy.deepcopy(BASE), changed()
    changed("vehicles.0.charge=0.1", "track.segments.0.length=99")
    assert before == BASE
    assert changed() == plain


def test_an_alias_is_changed_in_one_place_only(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text(
        "duration: 1\ntrack: paderborn\nvehicles:\n"
        "  - &a {id: a, position: 100, type: {mass: 2 t}}\n  - {<<: *a, id: b, position: 20}\n"
    )
    scenario = load_scenario(path, overrides=["vehicles.b.type.mass=3 t"])
    assert [vehicle.type.mass for vehicle in scenario.vehicles] == [2000, 3000]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("duration", "expected PATH=VALUE"),
        ("radio..loss=1", "dotted path"),
        ("radio.los=1", "Did you mean 'loss'?"),
        ("radio.loss=10", "'10 %'"),
        ("vehicles.z.charge=1", "no id 'z'"),
        ("events.1.at=1", "no item '1'"),
        ("duration.x=1", "single value"),
        ("events=[", "not valid YAML"),
    ],
)
def test_a_refusal_names_the_override(override, cause):
    with pytest.raises(InputError) as refusal:
        changed(override)
    assert str(refusal.value).startswith(f"--set {override}: ")
    assert cause in str(refusal.value)
