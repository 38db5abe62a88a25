"""Scenario and track files, however they were saved, and writing them out again."""

import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab import InputError
from railcab.scenario import builtin_names, dump_scenario, load_scenario

DATA = {
    "name": "Büren",
    "duration": 10,
    "track": {"loop": True, "segments": [{"length": 900, "gradient": -0.02}]},
    "vehicles": [{"id": "a", "position": 100}],
}
TEXTS = {"yaml": yaml.safe_dump(DATA, allow_unicode=True), "json": json.dumps(DATA, indent="\t")}


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, suffix, encoding, newline):
    path = tmp_path / f"s.{suffix}"
    path.write_text(TEXTS[suffix], encoding=encoding, newline=newline)
    assert load_scenario(path) == load_scenario(DATA)


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize(
    "paste",
    [
        lambda text: f"\n```yaml\n{text}\n```\n",
        lambda text: text.replace(": ", ":\u00a0"),
        lambda text: text.replace("  ", "\u00a0\u00a0").replace("\t", "\u00a0"),
    ],
    ids=["fence", "no-break space after a key", "no-break indentation"],
)
def test_text_pasted_from_a_page(tmp_path, suffix, paste):
    path = tmp_path / f"s.{suffix}"
    path.write_text(paste(TEXTS[suffix]), encoding="utf-8")
    assert load_scenario(path) == load_scenario(DATA)


def test_a_fence_counts_as_a_line(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text("```\nduraton: 1\n```")
    with pytest.raises(InputError, match="yaml:2: duraton"):
        load_scenario(path)


def test_a_no_break_space_in_a_value_is_kept(tmp_path):
    scenario = load_scenario(DATA | {"name": "Line:\u00a01"})
    assert reloaded(scenario, tmp_path).name == "Line:\u00a01"


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_bytes("name: Büren\n".encode() + b"description: \xeb\n")
    with pytest.raises(InputError, match="yaml:2: this is not UTF-8"):
        load_scenario(path)


def test_ids_stay_as_written(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text(
        "duration: 1\ntrack: paderborn\nevents:\nvehicles: [{id: no, position: 99}, {id: 007, position: 9}]"
    )
    assert [vehicle.id for vehicle in load_scenario(path).vehicles] == ["no", "007"]


def test_a_track_file_is_found_beside_its_scenario(tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(DATA["track"]))
    (tmp_path / "s.json").write_text(json.dumps(DATA | {"track": "line.json"}))
    assert load_scenario(tmp_path / "s.json") == load_scenario(DATA)


def reloaded(scenario, folder: Path):
    path = folder / "dumped.yaml"
    path.write_text(dump_scenario(scenario), encoding="utf-8")
    return load_scenario(path)


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_scenario_survives_dumping(tmp_path, name):
    scenario = load_scenario(name)
    assert reloaded(scenario, tmp_path) == scenario


@st.composite
def scenarios(draw):
    awkward = st.sampled_from(["no", "null", "007", "1e3", "1_0", "Büren", "2024-01-01"])
    ids = draw(st.lists(awkward, min_size=1, max_size=3, unique=True))
    text = awkward | st.text(st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from("\n\t:#'\""))
    share, time, vehicle = st.floats(0, 1), st.floats(0.1, 1e6), st.sampled_from(ids)

    def event(action, keys, optional):
        return st.fixed_dictionaries({"at": time, "do": st.just(action), **keys}, optional=optional)

    events = (
        event("set_speed", {"vehicle": vehicle, "speed": st.floats(0, 10)}, {})
        | event("emergency_stop", {}, {"vehicle": vehicle})
        | event("radio_degrade", {"loss": share}, {"from": vehicle, "for": time})
        | event("sensor_fault", {"vehicle": vehicle, "sensor": st.just("radar")}, {"for": time})
    )
    segments = st.fixed_dictionaries(
        {"length": st.floats(500, 1e4)},
        optional={"gradient": st.floats(-0.05, 0.05), "radius": st.floats(50, 1e4)},
    )
    return {
        "name": draw(text),
        "description": draw(text),
        "duration": draw(time),
        "seed": draw(st.integers(0, 2**64 - 1)),
        "track": {"loop": draw(st.booleans()), "segments": draw(st.lists(segments, min_size=1, max_size=3))},
        "vehicles": [
            {
                "id": name,
                "position": 100 * (index + 1) + draw(share),
                "charge": draw(share),
                "type": {"mass": draw(st.floats(1000, 2000))},
            }
            for index, name in enumerate(ids)
        ],
        "events": draw(st.lists(events, max_size=4)),
    }


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(scenarios())
def test_any_scenario_survives_dumping(tmp_path_factory, data):
    scenario = load_scenario(data)
    again = reloaded(scenario, tmp_path_factory.getbasetemp())
    assert again == scenario
    assert dump_scenario(again) == dump_scenario(scenario)
