"""`railcab.run`."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import railcab
from railcab.recording import load_run


def test_a_run_in_memory(pair):
    ticks = []
    overrides = {"vehicles.a.charge": "20 %", "events": [{"at": 0.5, "do": "emergency_stop", "vehicle": "b"}]}
    result = railcab.run(pair, mode="inproc", seed=3, overrides=overrides, progress=ticks.append)
    assert (result.summary["verdict"], result.summary["seed"]) == ("pass", 3)
    start = result.trace.groupby("vehicle").first()
    assert start["position"].to_dict() == pytest.approx({"a": 100, "b": 20}, abs=0.01)
    assert start["charge"]["a"] == pytest.approx(0.2, abs=1e-4)
    assert (0.5, "emergency_stop") in [(event["t"], event["kind"]) for event in result.events]
    assert ticks == sorted(ticks)
    assert ticks[-1] == 20
    assert list(Path().iterdir()) == [pair]


def test_a_mapping_a_file_and_a_folder_agree(pair):
    in_memory = railcab.run(yaml.safe_load(pair.read_text()), mode="inproc")
    railcab.run("pair.yaml", mode="inproc", out="one", report=False)
    stored = load_run("one")
    assert stored.summary["digest"] == in_memory.summary["digest"]
    assert stored.trace.equals(in_memory.trace)
    assert stored.events == in_memory.events


def test_a_failed_expectation_is_a_verdict_and_a_folder_gets_a_report(pair):
    result = railcab.run(pair, mode="inproc", out="one", overrides=["expect.min_gap=200"])
    assert result.summary["verdict"] == "fail"
    assert (result.folder / "report.html").is_file()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"mode": "inprocess"}, "Did you mean 'inproc'"),
        ({"report": True, "out": None}, "run folder"),
        ({"seed": 1.5}, "whole number"),
        ({"scenario": 5}, "a built-in name, a path or a mapping"),
        ({"scenario": {"duration": 1}}, "'track' is missing"),
        ({"overrides": {"vehicles.z.charge": 1}}, "no id 'z'"),
    ],
)
def test_bad_input_raises_and_leaves_nothing(pair, arguments, cause):
    with pytest.raises(railcab.InputError, match=cause):
        railcab.run(**{"scenario": pair, "mode": "inproc", "out": "one"} | arguments)
    assert list(Path().iterdir()) == [pair]


def test_help_does_not_load_the_simulator():
    code = "import sys, railcab.cli; print(sorted({'numpy', 'pydantic', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
