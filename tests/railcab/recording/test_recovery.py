"""A run is killed outright, and `railcab report` completes its folder."""

import json
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pyarrow.parquet as pq
import pytest

import railcab
from railcab.cli import main
from railcab.reading.errors import InputError
from railcab.recording import load_run, recorder
from railcab.recording.recovery import complete_run
from tests.railcab.runners.driving import SHORT

# It hangs after the tick given, and says so once a checkpoint holds that tick.
HANGING = """
import json, sys, threading
import railcab
from railcab.recording import checkpoint, recorder

scenario, mode, folder, last = json.loads(sys.argv[1])
recorder.CHECKPOINT_PERIOD = 0.2
commit = checkpoint.CheckpointWriter.commit

def commit_and_tell(writer, summary, couplers):
    commit(writer, summary, couplers)
    if round(summary["sim_seconds"] / 0.05) == last:
        print("saved", flush=True)

checkpoint.CheckpointWriter.commit = commit_and_tell
railcab.run(scenario, mode, out=folder, progress=lambda tick: tick == last and threading.Event().wait())
"""


@contextmanager
def hanging(folder, mode, last):
    orders = json.dumps([SHORT | {"duration": 600}, mode, str(folder), last])
    with subprocess.Popen([sys.executable, "-c", HANGING, orders], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"saved\n"
            yield
        finally:
            process.kill()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("mode", "last"), [("inproc", 1200), ("mqtt", 60)])
def test_a_killed_run_is_completed_as_if_it_had_ended_there(mode, last, tmp_path, capsys):
    folder = tmp_path / "killed"
    with hanging(folder, mode, last):
        before = contents(folder)
        assert main(["report", str(folder)]) == 2
        assert "still going" in capsys.readouterr().err
        assert contents(folder) == before
    with pytest.raises(InputError, match="`railcab report` completes"):
        load_run(folder)
    assert main(["report", str(folder)]) == 0
    killed = load_run(folder)
    whole = railcab.run(SHORT | {"duration": last * 0.05}, "inproc", out=tmp_path / "whole", report=False)
    assert (killed.summary["verdict"], killed.summary["mode"]) == ("broken", mode)
    assert "killed" in killed.summary["reasons"][0]
    assert list(killed.summary) == list(whole.summary)
    for key in ("digest", "sim_seconds", "min_gap", "radio", "measures", "vehicles", "energy"):
        assert killed.summary[key] == whole.summary[key]
    assert killed.trace.equals(whole.trace)
    assert set(contents(whole.folder)) == {"scenario.yaml", "summary.json", "trace.parquet", "events.jsonl"}
    assert set(contents(folder)) == {*contents(whole.folder), "report.html"}
    assert not complete_run(folder)


def snapshot(tmp_path, scenario, tick, **keys):
    """The folder as a kill after `tick` would leave it, and the result of the whole run."""
    run, copy = tmp_path / "run", tmp_path / "copy"
    result = railcab.run(
        scenario,
        "inproc",
        out=run,
        report=False,
        progress=lambda n: n == tick and shutil.copytree(run, copy),
        **keys,
    )
    return copy, result


@pytest.fixture
def at_every_tick(monkeypatch):
    """And at no other time, so that none is written while the folder is being copied."""
    monkeypatch.setattr(recorder, "CHECKPOINT_PERIOD", 0.0)
    monkeypatch.setattr(recorder.Recorder, "_checkpoint_when_stuck", lambda _: None)


def test_checkpoints_change_nothing_in_a_run(tmp_path, at_every_tick):
    saved, plain = snapshot(tmp_path, SHORT, 0)[1], railcab.run(SHORT, "inproc")
    assert saved.summary | {"wall_seconds": 0} == plain.summary | {"wall_seconds": 0}
    assert saved.events == plain.events


def test_what_the_log_knows_beyond_the_checkpoint_is_told(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "CHECKPOINT_PERIOD", 1e6)
    monkeypatch.setattr(recorder, "BATCH_ROWS", 8)  # written, and never committed
    folder, _ = snapshot(tmp_path, SHORT, 50)
    collision = {"t": 2.0, "source": "monitor", "kind": "collision", "text": "", "details": {}}
    with (folder / "events.jsonl").open("a") as log:
        log.write(json.dumps(collision) + '\n{"t": 2.5, "sou')
    assert complete_run(folder)
    result = load_run(folder)
    assert (len(result.trace), result.summary["sim_seconds"], result.events[-1]) == (0, 0, collision)
    assert "collision (1)" in result.summary["reasons"][-1]


def test_a_long_train_keeps_its_coupler_forces(tmp_path, at_every_tick):
    folder, _ = snapshot(tmp_path, "heavy-haul-lqr", 6, overrides={"duration": 10})
    assert complete_run(folder)
    saved, whole = (pq.read_table(f / "couplers.parquet") for f in (folder, tmp_path / "run"))
    assert saved["until"][-1].as_py() == pytest.approx(load_run(folder).summary["sim_seconds"])
    assert saved.equals(whole.slice(0, len(saved)))


def test_a_damaged_checkpoint_is_named(tmp_path):
    folder, _ = snapshot(tmp_path, SHORT, 5)
    (folder / "checkpoint.sqlite").write_bytes(b"nonsense" * 100)
    with pytest.raises(InputError, match=r"checkpoint\.sqlite: the run cannot be completed"):
        complete_run(folder)
