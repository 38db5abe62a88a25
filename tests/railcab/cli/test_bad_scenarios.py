"""A bad scenario gets status 2 and a message with file, line, cause and remedy."""

import json
from pathlib import Path

import pytest

GOOD = """\
duration: 1
track:
  segments:
    - {length: 400, gradient: 0.01}
vehicles:
  - {id: front, position: 100}
  - id: rear
    position: 20
    charge: 0.5
events:
  - {at: 0, do: set_speed, vehicle: rear, speed: 2}
"""

# What is replaced, by what, the line at fault, and words of the cause and of the remedy.
SLIPS = {
    "unknown key": ("duration:", "duraton:", 1, "unknown key 'duraton'", "Did you mean 'duration'?"),
    "unknown inner key": ("charge:", "chrage:", 9, "vehicles.rear.chrage", "Did you mean 'charge'?"),
    "synonym": ("charge:", "battery:", 9, "unknown key 'battery'", "Did you mean 'charge'?"),
    "overlap": ("position: 20", "position: 98", 8, "overlap by 1.4 m", "more than 3.4 m apart"),
    "touch": ("position: 20", "position: 96.6", 8, "touch", "more than 3.4 m apart"),
    "no such vehicle": ("vehicle: rear", "vehicle: raer", 11, "no vehicle 'raer'", "Did you mean 'rear'?"),
    "bare gradient": ("0.01", "5.3", 4, "5.3 is out of range", "'5.3 %'"),
    "bare charge": ("0.5", "50", 9, "50 is out of range", "'50 %'"),
    "bare speed": ("speed: 2", "speed: 36", 11, "above the top speed", "'36 km/h'"),
    "wrong unit": ("speed: 2", "speed: 2 kmh", 11, "not a unit for a speed", "'km/h'"),
    "unknown action": ("set_speed", "setspeed", 11, "unknown action", "'set_speed'"),
    "missing key": ("    position: 20\n", "", 7, "'position' is missing", "Add it"),
    "same id": ("id: rear", "id: Front", 7, "earlier vehicle", "Give each its own"),
    "id with a wildcard": ("id: rear", "id: re/#", 7, "cannot be an id", "such as 're'"),
    "off the track": ("position: 100", "position: 401", 6, "off the track", "Move it back"),
    "key twice": ("charge: 0.5", "position: 30", 9, "given twice, here and on line 8", "Keep one"),
    "tab": ("    charge", "\tcharge", 9, "not valid YAML", "not tabs"),
    "comma in braces": ("0.01", "0,01", 4, "unknown key '01'", "with a point"),
    "not a number": ("0.5", ".nan", 9, "expected a number", "such as 0.5"),
    "python tag": ("0.5", "!!python/name:math.pi", 9, "not supported", "plain value"),
    "later version": ("duration: 1", "version: 2\nnovel: 1\nduration: 1", 1, "reads version 1", "upgrade"),
}


def test_the_scenario_without_slips_is_good(cli):
    Path("s.yaml").write_text(GOOD)
    assert cli("check s.yaml").status == 0


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(("old", "new", "line", "cause", "remedy"), SLIPS.values(), ids=SLIPS)
def test_slip(cli, command, old, new, line, cause, remedy):
    Path("s.yaml").write_text(GOOD.replace(old, new, 1))
    status, out, err = cli(f"{command} s.yaml")
    assert (status, out) == (2, "")
    [message] = err.splitlines()
    assert message.startswith(f"railcab: s.yaml:{line}: ")
    assert cause in message
    assert remedy in message
    assert not Path("runs").exists()


def test_separate_slips_are_reported_together(cli):
    Path("s.yaml").write_text(GOOD.replace("0.01", "5.3").replace("0.5", "50"))
    assert [line.split()[1] for line in cli("check s.yaml").err.splitlines()] == ["s.yaml:4:", "s.yaml:9:"]


def test_overlap_across_the_origin_of_a_loop(cli):
    status, _, err = cli("check pair.yaml --set vehicles.a.position=459 --set vehicles.b.position=1")
    assert status == 2
    assert "overlap by 1.4 m across the loop's origin" in err


def test_json_has_line_numbers_too(cli):
    data = {"duration": 1, "track": "paderborn", "vehicles": [{"id": "a", "position": "far"}]}
    Path("s.json").write_text(json.dumps(data, indent="\t"))
    assert cli("check s.json").err.startswith("railcab: s.json:7: vehicles.a.position: expected a length")
    Path("s.json").write_text('{\n"duration": 1\n"track": "paderborn"}')
    assert cli("check s.json").err.startswith("railcab: s.json:3: this is not valid JSON")


@pytest.mark.parametrize(("text", "cause"), [("// mine\n{}", "no comments"), ("\n", "found nothing")])
def test_json_that_is_empty_or_has_a_comment(cli, text, cause):
    Path("s.json").write_text(text)
    assert cause in cli("check s.json").err


def test_a_slip_in_a_track_file_names_that_file(cli):
    Path("line.yaml").write_text("segments:\n  - length: 400\n    gradient: 5.3\n")
    status, _, err = cli("check pair.yaml --set track=line.yaml")
    assert status == 2
    assert err.startswith("railcab: line.yaml:3: ")


@pytest.mark.parametrize(
    ("name", "advice"), [("convy", "'convoy'"), ("pair.yml", "'pair.yaml'"), (".", "this is a folder")]
)
def test_no_such_scenario(cli, name, advice):
    status, _, err = cli("run", name)
    assert status == 2
    assert advice in err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "found nothing"),
        (b"- 1\n", "found a list"),
        (b"PK\x03\x04", "ZIP archive"),
        (b"a: 1\n---\nb: 2\n", "second document"),
        (b"a: &a [*a]\n", "no complete &a"),
        (b"[" * 5000, "nested deeper"),
    ],
    ids=["empty", "list", "binary", "two documents", "circular", "deep"],
)
def test_a_file_that_is_no_scenario(cli, content, cause):
    Path("s.yaml").write_bytes(content)
    status, _, err = cli("check s.yaml")
    assert status == 2
    assert err.startswith("railcab: s.yaml:")
    assert cause in err
