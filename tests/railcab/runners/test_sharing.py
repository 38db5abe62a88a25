"""Several cabs to a process."""

import json
from pathlib import Path

import pytest

import railcab
from railcab.cli import main
from railcab.reading.errors import InputError
from tests.railcab.runners.driving import SHORT, child, drive

EXAMPLE = Path(__file__).parents[3] / "examples" / "time_gap.py"


def test_the_trace_is_the_same_with_a_plug_in_and_a_cab_that_restarts(kind, tmp_path):
    scenario = SHORT | {
        "convoy": {"controller": "time_gap"},
        "vehicles": [*SHORT["vehicles"], {"id": "c", "position": 20, "target_speed": 8}],
        "events": [*SHORT["events"], {"at": 2, "do": "node_crash", "node": "a", "for": 0.5}],
    }
    (file := tmp_path / "three.json").write_text(json.dumps(scenario))
    options = ["--plugin", str(EXAMPLE), "--no-report", "--out", str(tmp_path / "run")]
    assert main(["run", str(file), "--cabs-per-process", "2", *options]) == 0
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert summary["digest"] == railcab.run(scenario, "inproc", plugins=[EXAMPLE]).summary["digest"]
    processes = summary["processes"]
    assert processes.pop("a") == processes["b"]
    assert sorted(processes) == ["b", "c", "control_room", "track", "world"]
    assert len(set(processes.values())) == 5


def test_a_killed_process_is_told_with_all_its_cabs():
    outcome, _ = drive("mqtt", sharing=9, at={20: lambda: child("a").kill()})
    process = outcome.processes["b"]
    assert outcome.broken == f"at tick 20, nodes a, b were lost: process {process} was killed by signal 9"


def test_a_cab_that_raises_is_named_and_not_its_process():
    def spoil(world):
        sense = world.sense

        def without_readings():
            inputs = sense()
            inputs["b"].readings = None
            return inputs

        world.sense = without_readings

    assert drive("mqtt", sharing=2, prepare=spoil)[0].broken.startswith("at tick 0, node b failed: ")


@pytest.mark.parametrize(
    ("mode", "count", "cause"),
    [*[("mqtt", count, "whole number") for count in (0, -1, 2.0, "2", True)], ("realtime", 2, "only in")],
)
def test_bad_counts_are_refused(mode, count, cause):
    with pytest.raises(InputError, match=cause):
        railcab.run(SHORT, mode, cabs_per_process=count)
