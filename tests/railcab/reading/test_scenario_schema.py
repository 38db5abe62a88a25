"""The JSON Schema for editors agrees with the reader."""

import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from railcab import InputError
from railcab.cli import main
from railcab.reading.json_schema import quantity_schema
from railcab.reading.quantities import UNITS, Range
from railcab.scenario import builtin_names, load_scenario
from railcab.scenario.catalogue import builtin_path
from railcab.scenario.files import dump_scenario
from railcab.scenario.json_schema import scenario_schema
from tests.shared_data import shared

DOCS = Path(__file__).parents[3] / "docs"
BASE = {
    "duration": 9,
    "track": "paderborn",
    "vehicles": [{"id": "a", "position": 60}, {"id": "b", "position": 9}],
}
PLUGIN = """
class Mine:
    def __init__(self, gain=1.0):
        self.gain = gain

    def acceleration(self, s):
        return self.gain * (s.gap - s.wanted_gap)
"""
LINE = "track: {segments: [{length: 9 km}]}\n"


@pytest.fixture(scope="module")
def validator():
    return Draft202012Validator(scenario_schema())


def test_the_copy_in_the_docs_is_current(capsys):
    assert main(["scenarios", "--schema"]) == 0
    printed = json.loads(capsys.readouterr().out)
    current = printed == json.loads((DOCS / "scenario.schema.json").read_text())
    assert current, "renew it: railcab scenarios --schema > docs/scenario.schema.json"
    Draft202012Validator.check_schema(printed)


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_scenarios_validate_as_written_and_as_resolved(validator, name):
    validator.validate(yaml.safe_load(builtin_path(name).read_text(encoding="utf-8")))
    validator.validate(yaml.safe_load(dump_scenario(load_scenario(name))))


@pytest.mark.parametrize("page", ["scenarios.md", "interface.md"])
def test_the_documented_examples_validate(validator, page):
    path = DOCS / page if page == "scenarios.md" else shared("..") / page
    example = re.search(r"```yaml\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)[1]
    validator.validate(yaml.safe_load(example))


@pytest.mark.parametrize(
    "text",
    [
        "duration: 1,5 min\nstep: 2e-2\nseed: '007'\nradio: {loss: 5%, delay: 20 ms}",
        "track: {loop: 'yes', segments: [{length: 1 km, gradient: −5 ‰, speed_limit: 36 km / h}]}",
        "vehicles: [{id: no, position: 60}, {id: 007, position: 9, type: {mass: 2 t, radar: {max_range: 80}}}]",
        "vehicles: [{id: a, position: 60, route: spur, type: {brake_deceleration: 2 m/s²}}]",
        "vehicles: [{id: a, position: 60, type: {name: tram, base: full_size}}]",
        LINE + "vehicles: [{id: a, position: 900, type: {name: diesel, stock: {mass: 420 t}}}]",
        "convoy: {controller: {name: braking_distance}}\nevents:\nexpect:",
        "events: [{at: 1 s, do: radio_loss, from: a, to: b, for: 500 ms}]",
        "events: [{at: 1, do: radio_degrade, trace: {times: [0, 1], delays: [20 ms, null]}}]",
    ],
)
def test_what_the_reader_takes_validates(validator, tmp_path, text):
    written = yaml.safe_load(text)
    (tmp_path / "s.yaml").write_text(
        yaml.dump({key: value for key, value in BASE.items() if key not in written}) + text, encoding="utf-8"
    )
    load_scenario(tmp_path / "s.yaml")
    validator.validate(BASE | written)


def test_files_may_stand_for_tracks_types_and_traces(validator):
    text = """
    track: lines/ore.csv
    vehicles: [{id: a, position: 9, type: ic.json}, {id: b, position: 1, type: {name: tram.yaml, length: 3}}]
    events: [{at: 0, do: follow_trace, vehicle: a, trace: run.csv}, {at: 0, do: radio_degrade, trace: log}]
    """
    validator.validate(BASE | yaml.safe_load(text))
    table = {
        "file": "log.xlsx",
        "sheet": 2,
        "columns": {"time": "Zeit", "lost": None},
        "units": {"time": "ms"},
    }
    validator.validate(BASE | {"track": table, "events": [{"at": 0, "do": "radio_degrade", "trace": table}]})
    assert not validator.is_valid(BASE | {"track": table | {"colums": {}}})


@pytest.mark.parametrize(
    "text",
    [
        "duraton: 5",
        "duration: 5 km",
        "duration: soon",
        "safety: strickt",
        "track: paderbron",
        "track: {segments: [{lenght: 900}]}",
        "track: {segments: [{length: 900, gradient: 5}]}",
        "track: {loop: ture, segments: [{length: 900}]}",
        "vehicles: []",
        "vehicles: [{id: a}]",
        "vehicles: [{id: a, position: 9, charge: 90}]",
        "vehicles: [{id: a, position: 9, type: railcap}]",
        "vehicles: [{id: a, position: 9, type: {name: railcap}}]",
        "vehicles: [{id: a, position: 9, type: {radar: {max_rang: 80}}}]",
        "convoy: {controller: breaking_distance}",
        "convoy: {controller: {name: braking_distance, gian: 1}}",
        "convoy: {controller: {gian: 1}}",
        "events: [{at: 1, do: radio_los}]",
        "events: [{at: 1}]",
        "events: [{at: 1, do: radio_loss, duration: 5}]",
        "events: [{at: 1, do: radio_loss, sender: a}]",
        "events: [{at: 1, do: set_speed, vehicle: a}]",
        "events: [{at: 1, do: sensor_fault, vehicle: a, sensor: lidar}]",
    ],
)
def test_both_refuse_a_typo(validator, text):
    scenario = BASE | yaml.safe_load(text)
    assert not validator.is_valid(scenario)
    with pytest.raises(InputError):
        load_scenario(scenario)


def test_every_unit_fits_its_own_quantity():
    for unit, (_, factors) in UNITS.items():
        validator = Draft202012Validator(quantity_schema(Range(unit, 0.0, 1.0)))
        assert all(validator.is_valid(f"1.5e-3 {name}") for name in factors)
        assert not validator.is_valid("1 furlong")


def test_a_plug_in_adds_its_controller(tmp_path, capsys, validator):
    (tmp_path / "mine.py").write_text(PLUGIN)
    assert main(["scenarios", "--schema", "--plugin", str(tmp_path / "mine.py")]) == 0
    extended = Draft202012Validator(json.loads(capsys.readouterr().out))
    scenario = BASE | {"convoy": {"controller": {"name": "mine", "gain": 2}}}
    assert extended.is_valid(scenario)
    assert not validator.is_valid(scenario)
