"""Each kind of file, in each form that people save it in, resolves to what the clean file does."""

import json
import unicodedata

import pytest
import yaml

from railcab import InputError
from railcab.campaign.plan import Plan
from railcab.formats import read_stock, read_track
from railcab.reading.errors import InputWarning
from railcab.scenario import load_scenario

SCENARIO = """\
# Süd
duration: 20.5
track: {segments: [{length: 900, gradient: 0.001}]}
vehicles:
  - {id: "no", position: 60}
  - {id: "007", position: 20}
events:
  - {at: 2, do: form_convoy, vehicles: ["no", "007"]}
"""
CAMPAIGN = """\
# Süd
scenario:
  duration: 20.5
  track: paderborn
  vehicles: [{id: "no", position: 60}, {id: "007", position: 20}]
grid:
  radio.delay: [0.001, 0.5]
  vehicles.007.charge: [0.25, 0.5]
"""
TRACK = """\
# Süd
segments: [{length: 900.5, gradient: 0.001}]
branches: [{name: "no", leaves: 100, segments: [{length: 70}]}]
"""
VEHICLE = "# Süd\nmass: 390 t\nmax_speed: 38.5\nmax_thrust: 210 kN\nidle_fuel: 0.001\n"
SURVEY = "position (m),gradient (‰),remark\n0,0.001,Süd\n1200.5,-2.5,\n2500,0,end\n"
SPEEDS = "time (s),speed (km/h),remark\n0,0.001,Süd\n1200.5,18.5,\n2500,0,end\n"
DELAYS = "time (s),delay (ms),remark\n0,0.001,Süd\n1200.5,,\n2500,20.5,end\n"


def replayed(**event):
    base = {"duration": 9, "track": "paderborn", "vehicles": [{"id": "a", "position": 9}]}

    def trace(path):
        scenario = load_scenario(base | {"events": [{"at": 0, "trace": path, **event}]})
        return scenario.events[0].trace.model_copy(update={"notes": []})  # they name what each form adds

    return trace


def runs(path):
    plan = Plan(path)
    return [plan.scenario(run) for run in range(plan.runs)]


TREES = {
    "scenario": (SCENARIO, load_scenario),
    "campaign": (CAMPAIGN, runs),
    "track": (TRACK, read_track),
    "vehicle": (VEHICLE, read_stock),
}
TABLES = {
    "survey": (SURVEY, lambda path: read_track(path).value),
    "speed trace": (SPEEDS, replayed(do="follow_trace", vehicle="a")),
    "radio trace": (DELAYS, replayed(do="radio_degrade")),
}
KINDS = TREES | TABLES


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def as_json(text):
    return json.dumps(yaml.safe_load(text), indent="\t")


FOR_ALL = {
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE mark": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "legacy 1252": lambda text: text.encode("cp1252"),
    "legacy 1251": lambda text: text.replace("Süd", "Юг").encode("cp1251"),
    "legacy DOS": lambda text: text.replace("‰", "permille").encode("cp850"),
    "legacy Shift JIS": lambda text: text.replace("‰", "permille").replace("Süd", "南、北").encode("cp932"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "empty lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "1e-3": lambda text: text.replace("0.001", "1e-3"),
}
FOR_TREES = {
    "JSON": as_json,
    "JSON in UTF-16 with CRLF": lambda text: as_json(text).replace("\n", "\r\n").encode("utf-16"),
    "decimal comma": lambda text: text.replace("0.001", '"0,001"'),
}
FOR_TABLES = {
    "semicolons and decimal commas": semicolons,
    "grouped thousands": lambda text: semicolons(text).replace("1200", "1.200").replace("2500", "2.500"),
    "tabs": lambda text: text.replace(",", "\t"),
    "title": lambda text: "Line 4, time and position as of Monday\n,,\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "upper case": header(str.upper),
    "units in square brackets": header(lambda line: line.replace("(", "[").replace(")", "]")),
    "units as suffixes": header(lambda line: line.replace(" (", "_").replace(")", "").replace("km/h", "kmh")),
    "line break in a cell": lambda text: text.replace("Süd", '"Süd\n7,7,""7"""'),
    "stray quotes": lambda text: text.replace("Süd", '"Süd').replace("end", '"end'),
    "all at once": lambda text: ("Süd;;\n" + semicolons(text)).replace("\n", "\r\n;;\r\n").encode("utf-16"),
}
FOR_IDS = {"bare no and 007": lambda text: text.replace('"', "")}
CASES = [
    pytest.param(kind, form, change, id=f"{kind}, {form}")
    for kinds, forms in (
        (KINDS, FOR_ALL),
        (TREES, FOR_TREES),
        (TABLES, FOR_TABLES),
        (("scenario", "campaign", "track"), FOR_IDS),
    )
    for kind in kinds
    for form, change in forms.items()
]


def read(folder, kind, content):
    path = folder / ("file.yaml" if kind in TREES else "file.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return KINDS[kind][1](path)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return {kind: read(folder, kind, text) for kind, (text, _) in KINDS.items()}


@pytest.mark.parametrize(("kind", "form", "change"), CASES)
def test_a_real_file_gives_the_clean_result(tmp_path, clean, kind, form, change):
    content = change(KINDS[kind][0])
    assert content != KINDS[kind][0]
    if form.startswith("legacy"):
        with pytest.warns(InputWarning, match="not UTF-8"):
            assert read(tmp_path, kind, content) == clean[kind]
    else:
        assert read(tmp_path, kind, content) == clean[kind]


def test_the_clean_files_are_read_as_written(clean):
    assert [vehicle.id for vehicle in clean["scenario"].vehicles] == ["no", "007"]
    assert [run.vehicles[1].charge for run in clean["campaign"]] == [0.25, 0.5, 0.25, 0.5]
    assert clean["track"].value.branches[0].name == "no"
    assert clean["vehicle"].value.mass == 390_000
    assert [(s.length, s.gradient) for s in clean["survey"].segments] == [(1200.5, 1e-6), (1299.5, -0.0025)]
    assert clean["speed trace"].speeds == pytest.approx([0.001 / 3.6, 18.5 / 3.6, 0])
    assert clean["radio trace"].delays == [1e-6, None, 0.0205]


def test_an_accent_may_stand_apart_from_its_letter(tmp_path):
    text = SCENARIO.replace('"no"', "Süd")
    assert read(tmp_path, "scenario", unicodedata.normalize("NFD", text)) == read(tmp_path, "scenario", text)


@pytest.mark.parametrize("kind", TREES)
@pytest.mark.parametrize("language", ["YAML", "JSON"])
def test_a_repeated_key_is_refused(tmp_path, kind, language):
    text = TREES[kind][0]
    key = next(iter(yaml.safe_load(text)))
    content = f"{text}{key}: 1\n" if language == "YAML" else f'{as_json(text)[:-1]}, "{key}": 1}}'
    with pytest.raises(InputError, match=rf"file.yaml:\d+: the key '{key}' is given twice"):
        read(tmp_path, kind, content)


@pytest.mark.parametrize("kind", KINDS)
def test_a_comma_that_could_mark_thousands_is_refused(tmp_path, kind):
    content = KINDS[kind][0].replace("0.001", '"1,234"')
    if kind in TABLES:  # no other number may show which mark the file uses
        content = content.replace(".5", "")
    with pytest.raises(InputError, match=r"file\.\w+:\d+: .*comma in '1,234.*' is ambiguous"):
        read(tmp_path, kind, content)


@pytest.mark.parametrize("kind", TABLES)
def test_a_point_that_could_mark_thousands_is_refused(tmp_path, kind):
    content = TABLES[kind][0].partition("\n")[0].replace(",", ";") + "\n0;1\n1.234;2\n"
    with pytest.raises(InputError, match=r"file.csv:3: \w+: the point in '1.234' is ambiguous"):
        read(tmp_path, kind, content)
    assert read(tmp_path, kind, content.replace("1.234", "1.2340")) == read(
        tmp_path, kind, content.replace(";", ",")
    )


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("survey", " (‰)", "", "per cent or per mille"),
        ("track", "0.001", "5", "'5 %' or '5 ‰'"),
        ("scenario", "0.001", "5", "'5 %' or '5 ‰'"),
        ("radio trace", " (ms)", "", "the delay has no unit"),
    ],
)
def test_a_missing_unit_is_named(tmp_path, kind, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, kind, KINDS[kind][0].replace(old, new))
