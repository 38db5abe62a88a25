"""Vehicles from each format, and files in scenarios."""

import json

import pytest

from railcab import api
from railcab.cli import main
from railcab.formats import read_stock
from railcab.reading.errors import InputError
from railcab.scenario import dump_scenario, load_scenario
from tests.shared_data import shared

G = 9.80665
ENGINE = {
    "id": "e",
    "vehicle_type": "traction unit",
    "length": 20,
    "mass": 80,
    "mass_traction": 60,
    "speed_limit": 144,
    "base_resistance": 2,
    "rolling_resistance": 1,
    "air_resistance": 8,
    "tractive_effort": [[0, 200_000], [72, 100_000]],
}
CAR = {"id": "c", "length": 25, "mass": 40, "load_limit": 10, "speed_limit": 108}
CAR |= {"base_resistance": 1.5, "rolling_resistance": 0.7, "air_resistance": 3}
BARE = {"mass": {"unit": "t", "value": 100}}
NO_FORCE = {"unit": "kN", "value": 0}
SCENARIO = {
    "duration": 200,
    "step": 0.5,
    "radio": {"period": 1},
    "track": {"segments": [{"length": 1500, "speed_limit": 15}], "stops": [1200]},
    "vehicles": [{"id": "t", "type": "diesel", "position": 400}],
}


def write(folder, content, name="train.json"):
    (folder / name).write_text(json.dumps(content))
    return folder / name


def formation(kind, *members):
    return {"trains": [{"id": "t", "formation": members}], "vehicles": [ENGINE, CAR | {"vehicle_type": kind}]}


@pytest.mark.parametrize(("kind", "braking"), [("freight", 0.225), ("passenger", 0.375)])
def test_a_formation_follows_the_published_model(tmp_path, kind, braking):
    stock = read_stock(write(tmp_path, formation(kind, "e", "c", "c"))).value
    assert (stock.mass, stock.length, stock.max_speed, stock.max_deceleration) == (180e3, 70, 30, braking)
    assert (stock.gravity, stock.gradient_at_head) == (G, True)
    assert stock.inertia == pytest.approx((1.09 + 1.06) / 2)
    assert stock.thrust_limit(10.0) == pytest.approx(150e3)
    for v in (0, 50, 100):
        windy = ((v + 15) / 100) ** 2
        cars = 1.5 + (3 * (v / 100) ** 2 if kind == "freight" else 0.7 * v / 100 + 3 * windy)
        expected = G * (2 * 60 + 1 * 20 + 8 * 80 * windy + 100 * cars)
        assert stock.running_resistance(v / 3.6) == pytest.approx(expected)


def test_two_engines_pull_twice_as_hard(tmp_path):
    stock = read_stock(write(tmp_path, formation("freight", "e", "e", "c"))).value
    assert stock.thrust_limit(10.0) == pytest.approx(300e3)


def test_with_no_train_the_traction_unit_runs_alone(tmp_path):
    loaded = read_stock(write(tmp_path, {"vehicles": [CAR | {"vehicle_type": "freight"}, ENGINE]}))
    assert loaded.value.mass == 80e3
    assert "runs alone" in loaded.notes[0]


def test_the_public_vehicles_load_in_si():
    stock = read_stock(shared("ttobench/train_NL_Intercity_VIRM6.json")).value
    assert (stock.inertia, stock.max_power, stock.regeneration) == (1.06, 2157e3, 0.7)
    assert stock.running_resistance(100 / 3.6) == pytest.approx(5854 + 2060 + 10_000)
    assert read_stock(shared("benchmark_train.json")).value.pneumatic_brake == 0.0
    assert read_stock(shared("trainruns/train_freight.yaml")).value.mass == 920e3
    assert read_stock(shared("trainruns/train_local.yaml")).value.max_deceleration == 0.4253


def test_our_own_form_takes_units(tmp_path):
    sheet = {"mass": "2 t", "max_speed": "36 km/h", "max_thrust": "3 kN", "effort": [["18 km/h", "2 kN"]]}
    stock = read_stock(write(tmp_path, sheet | {"resistance": [1, "1 N/(km/h)", "1 N/(km/h)²"]})).value
    assert (stock.mass, stock.resistance, stock.effort) == (2000, (1, 3.6, 12.96), ((5, 2000),))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"vehicles": [CAR | {"vehicle_type": "freight"}]}, "no train, and no traction unit"),
        (formation("freight", "c"), "no traction unit or multiple unit"),
        (formation("freight", "e", "x"), "no vehicle 'x'"),
        ({"vehicles": [ENGINE | {"load_limt": 3}]}, "Did you mean 'load_limit'"),
        (BARE | {"max sped": {"unit": "km/h", "value": 9}}, "Did you mean 'max speed'"),
        (BARE | {"efficiency traction": {"unit": "%", "value": 0.85}}, r"0.85 % is out .* 1 to 100 %.* 85 %"),
        (BARE | {"efficiency reg brake": {"units": {}, "values": [[0, 0, 9]]}}, "loss maps are not read"),
        ({"mass": {"unit": "kN", "value": 100}}, "not a unit for a mass"),
        ({"mass": 99, "max_speed": 9, "max_thrust": 9, "resistance": [1]}, r"expected \[r0, r1, r2\]"),
        ({"mass": 99, "max_speed": 9, "max_thrust": 9, "effort": [[1, 2], [1, 1]]}, "effort.1: the speeds"),
        ({"stops": [0, 1]}, "describes a track"),
    ],
)
def test_a_bad_vehicle_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_stock(write(tmp_path, content))


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        BARE | {"max reg braking force": NO_FORCE},
        BARE | {"max reg braking force": NO_FORCE, "max pn braking force": NO_FORCE},
        formation("freight", "e", "c"),
    ],
)
def test_a_train_with_missing_limits_or_brakes_follows_a_plan(tmp_path, content):
    plan = {"at": 0, "do": "follow_plan", "vehicle": "t", "time": 150}
    scenario = load_scenario(
        SCENARIO | {"events": [plan]}, overrides={"vehicles.t.type": write(tmp_path, content)}
    )
    summary = api.run(scenario, "inproc", out=tmp_path / "run", report=False).summary
    assert summary["verdict"] == "pass"
    assert summary["vehicles"]["t"]["arrival_time"] == pytest.approx(150, abs=15)


@pytest.mark.parametrize("kind", ["train.json", {"name": "train.json", "actuator_delay": 1}, "diesel"])
def test_the_resolved_scenario_stands_alone(tmp_path, kind):
    files = [
        write(tmp_path, formation("freight", "e", "c")),
        write(tmp_path, {"stops": [7, 999]}, "line.json"),
    ]
    given = SCENARIO | {"track": "line.json", "vehicles": [{"id": "t", "type": kind, "position": 400}]}
    changes = ["vehicles.t.type.stock.max_power=null", "vehicles.t.type.stock.mass=123.4 t"]
    scenario = load_scenario(write(tmp_path, given, "s.json"), overrides=changes)
    assert scenario.vehicles[0].type.stock.mass == 123_400
    assert "shifted" in scenario.track.notes[0]
    for file in files:
        file.unlink()
    (tmp_path / "again.yaml").write_text(dump_scenario(scenario), "utf-8")
    assert load_scenario(tmp_path / "again.yaml") == scenario


@pytest.mark.parametrize("command", ["check", "run"])
def test_the_commands_print_the_notes(tmp_path, capsys, command):
    arguments = [command, str(write(tmp_path, SCENARIO | {"duration": 2}, "s.json"))]
    arguments += ["--set", f"track={shared('altrios/hibbing_allouez.csv')}"]
    arguments += ["--set", f"vehicles.t.type={shared('trainruns/train_freight.yaml')}"]
    if command == "run":
        arguments += ["--mode", "inproc", "--no-report", "--out", str(tmp_path / "run")]
    assert main(arguments) == 0
    printed = capsys.readouterr().out
    assert "Note: track: The survey is rough" in printed
    assert "Note: t: The file gives no emergency brake" in printed
