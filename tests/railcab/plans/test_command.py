"""`railcab plan` and `railcab.plan`, as a user meets them."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import railcab
from railcab.cli import main
from railcab.plans import result
from railcab_core.track.layout import Segment, Track
from railcab_core.vehicles.stock import Stock
from tests.shared_data import shared

CAB = "--track paderborn --vehicle railcab"
# 1 m/s² either way and no resistance, so that the answers are closed forms.
IDEAL = Stock(mass=1000, max_speed=10, max_thrust=1000, max_deceleration=1)


@pytest.fixture
def plan(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        return main(["plan", *shlex.split(line)]), *capsys.readouterr()

    return call


def write_line(name="line", gradients=((0, 0),)):
    track = {
        "metadata": {"id": name, "library version": "TTOBench v1.1"},
        "stops": {"unit": "m", "values": [0, 400, 1000]},
        "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 36]]},
        "gradients": {"units": {"position": "m", "slope": "permil"}, "values": gradients},
    }
    Path("line.json").write_text(json.dumps(track))
    return "--track line.json"


def test_json_is_all_that_is_printed_and_nothing_is_written(plan):
    status, out, err = plan(f"{CAB} --time 1.5min --start-speed '3.6 km/h' --end-speed 2 --json")
    summary = json.loads(out)
    assert (status, err, list(Path().iterdir())) == (0, "", [])
    assert summary["running_time"] == pytest.approx(90, abs=1)
    assert (summary["start_speed"], summary["end_speed"]) == pytest.approx((1, 2))
    assert summary == railcab.plan("paderborn", "railcab", 90, start_speed=1, end_speed=2).summary


def test_the_folder_holds_a_table_a_summary_and_a_report_that_agree(plan):
    status, out, _ = plan(f"{write_line('<b>$x$')} --vehicle railcab --time 200 --dwell 20")
    (folder,) = Path("runs").iterdir()
    assert status == 0
    assert str(folder / "report.html") in out
    table, summary = pd.read_csv(folder / "plan.csv"), json.loads((folder / "summary.json").read_text())
    assert table["time"].iloc[-1] == pytest.approx(summary["running_time"])
    assert table["energy"].iloc[-1] / 3.6e6 == pytest.approx(summary["energy_kwh"])
    assert summary["traction_kwh"] - summary["regenerated_kwh"] == pytest.approx(summary["energy_kwh"])
    assert sum(mode["distance"] for mode in summary["modes"].values()) == pytest.approx(1000)
    assert summary["modes"]["dwell"]["time"] == pytest.approx(20)
    page = (folder / "report.html").read_text()
    assert re.findall(r'<figure id="(.*?)"', page) == ["speed", "trade-off", "line", "force"]
    assert "&lt;b&gt;$x$" in page
    assert "<b>" not in page


def test_the_trade_off_is_left_out_with_the_report(plan, monkeypatch):
    monkeypatch.setattr(result, "trade_off", lambda *_: pytest.fail("the trade-off was computed"))
    status, out, _ = plan(f"{CAB} --json --out here --no-report")
    assert status == 0
    assert sorted(path.name for path in Path("here").iterdir()) == ["plan.csv", "summary.json"]
    assert Path("here/summary.json").read_text() == out


def test_a_folder_in_use_is_left_alone(plan):
    Path("here").mkdir()
    Path("here/summary.json").write_text("mine")
    for folder in ("here", "here/summary.json", "here/summary.json/below"):
        status, _, err = plan(f"{CAB} --out {folder}")
        assert status == 2
        assert folder in err
    assert [path.read_text() for path in Path("here").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "ends", "stops"),
    [("", [0, 1000], [400]), ("--no-stops", [0, 1000], []), ("--from 0.4km --to 900", [400, 900], [])],
)
def test_the_trip_can_be_a_part_of_the_line_or_run_through(plan, options, ends, stops):
    summary = json.loads(plan(f"{write_line()} --vehicle diesel --json {options}")[1])
    assert [summary["start"], summary["end"]] == ends
    assert [stop["position"] for stop in summary["stops"]] == stops


def test_a_band_bounds_the_thrust():
    table = railcab.plan(Track((Segment(1000),)), IDEAL, 150, band=("40 %", 0.6)).table
    assert 400 - 1e-6 <= table["force"].max() <= 600 + 1e-6


def test_the_fastest_run_has_its_closed_form():
    plan = railcab.plan(Track((Segment(1000),)), IDEAL)
    assert plan.running_time == pytest.approx(1000 / 10 + 10 / 1, rel=1e-3)
    assert plan.energy_kwh * 3.6e6 == pytest.approx(1000 * 10**2 / 2, rel=1e-3)


def test_the_table_gives_the_height_of_the_rail():
    table = railcab.plan(Track((Segment(100, 0.02), Segment(300, -0.01))), IDEAL).table
    assert (table["height"].max(), table["height"].iloc[-1]) == pytest.approx((2, -1))


def test_too_short_a_time_is_refused_with_the_shortest_which_is_then_accepted(plan):
    shortest = railcab.plan("paderborn", "railcab").running_time
    status, out, err = plan(f"{CAB} --time 20")
    assert (status, out, list(Path().iterdir())) == (2, "", [])
    (told,) = {n for n in re.findall(r"\d+\.?\d*", err) if abs(float(n) - shortest) < 1}
    assert plan(f"{CAB} --time {told} --json")[0] == 0
    with pytest.raises(railcab.InputError) as refusal:
        railcab.plan("paderborn", "railcab", time=20)
    assert refusal.value.shortest_time == pytest.approx(shortest)


def test_a_climb_that_cannot_be_made_is_refused_with_its_place(plan):
    status, out, err = plan(f"{write_line(gradients=[[0, 0], [450, 80]])} --vehicle diesel --json")
    assert (status, out) == (2, "")
    assert any(450 <= float(place) < 1000 for place in re.findall(r"(\d+\.?\d*) m\b", err))


def test_what_was_assumed_about_a_file_is_told(plan):
    status, out, err = plan(
        f"--track {shared('altrios/hibbing_allouez.csv')} --vehicle railcab --to 500 --json"
    )
    notes = json.loads(out)["notes"]
    assert status == 0
    assert "smooth" in " ".join(notes)
    assert all(note in err for note in notes)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("--track paderbron", "Did you mean 'paderborn'?"),
        ("--vehicle deisel", "Did you mean 'diesel'?"),
        ("--track lost.json", "lost.json"),
        ("--vehicle ''", "vehicle: expected a file"),
        ("--time 5km", "time: 'km' is not a unit for a time"),
        ("--time nan", "time: expected a time"),
        ("--time 0", "shortest"),
        ("--dwell -1", "dwell: -1 s is out of range"),
        ("--start-speed 50", "speed"),
        ("--from 300 --to 200", "200"),
        ("--band 0.9 0.5", "lower share first"),
        ("--band 60 90", "Did you mean '60 %'?"),
    ],
)
def test_bad_input_is_status_2_with_its_cause(plan, options, complaint):
    status, out, err = plan(f"{CAB} {options}")
    assert (status, out, list(Path().iterdir())) == (2, "", [])
    assert complaint in err


def test_a_plan_without_a_report_loads_no_plotting():
    script = (
        "import sys, railcab; assert 'numpy' not in sys.modules; railcab.plan('paderborn', 'railcab').summary;"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
