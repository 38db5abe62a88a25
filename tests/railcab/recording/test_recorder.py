import json
import math
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from railcab.reading.errors import InputError
from railcab.recording import Recorder, fresh_folder, load_run, trace_file
from railcab.recording import recorder as recorder_module
from railcab.scenario import load_scenario
from railcab.world.trace import COLUMNS, Event
from tests.railcab.recording.synthetic import WHOLE, record, scenario, ticks

EVENT = Event(1.5, "scenario", "radio_loss", "Funkloch\nsüd\u2028", {"until": None, "between": ["a", "b"]})


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(recorder_module, "BATCH_ROWS", 7)
    monkeypatch.setattr(trace_file, "GROUP_ROWS", 30)


def test_a_folder_holds_what_was_recorded(tmp_path, small_batches):
    result = record(tmp_path, ticks(101, ("a", "größe")), [EVENT])
    rows = [asdict(row) for tick in ticks(101, ("a", "größe")) for row in tick]
    assert pq.ParquetFile(tmp_path / "trace.parquet").num_row_groups > 1
    assert pq.read_table(tmp_path / "trace.parquet").to_pylist() == rows
    assert result.events == [asdict(EVENT)]
    assert load_run(tmp_path).summary == result.summary
    assert load_scenario(str(tmp_path / "scenario.yaml")) == scenario()


@pytest.mark.parametrize("count", [0, 101])
def test_a_run_in_memory_equals_one_on_disk(tmp_path, small_batches, count):
    on_disk, in_memory = record(tmp_path, ticks(count), [EVENT]), record(None, ticks(count), [EVENT])
    pd.testing.assert_frame_equal(in_memory.trace, on_disk.trace)
    assert list(in_memory.trace.columns) == list(COLUMNS)
    assert (in_memory.summary, in_memory.events) == (on_disk.summary, on_disk.events)
    assert in_memory.folder is None


def test_rows_and_events_reach_the_disk_during_the_run(tmp_path, small_batches):
    recorder = Recorder(scenario(), tmp_path)
    for rows in ticks(500):
        recorder.record(rows, [EVENT])
    assert (tmp_path / "trace.parquet").stat().st_size > 20_000
    assert len((tmp_path / "events.jsonl").read_bytes().splitlines()) == 500
    recorder.discard()


def test_json_stays_strict_when_figures_are_not_finite(tmp_path):
    record(tmp_path, events=[replace(EVENT, details={"until": math.inf})], energy={"residual": math.nan})
    assert json.loads((tmp_path / "summary.json").read_text())["energy"] == {"residual": None}
    assert json.loads((tmp_path / "events.jsonl").read_text())["details"] == {"until": None}


def test_a_run_that_broke_before_its_first_tick_is_readable(tmp_path):
    record(tmp_path, outcome=replace(WHOLE, broken="the broker was lost"))
    result = load_run(tmp_path)
    assert (result.summary["verdict"], len(result.trace), result.events) == ("broken", 0, [])


def test_a_folder_with_anything_in_it_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        Recorder(scenario(), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("out", ["file", "file/run"])
def test_a_file_in_the_way_is_named(tmp_path, out):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(InputError, match="file is not a folder"):
        Recorder(scenario(), tmp_path / out)
    assert (tmp_path / "file").read_text() == "mine"


def test_a_name_that_the_file_system_refuses_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="too long"):
        Recorder(scenario(), tmp_path / "runs" / ("x" * 300))
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_no_permission_is_bad_input(tmp_path):
    tmp_path.chmod(0o500)
    with pytest.raises(InputError, match="Permission denied"):
        Recorder(scenario(), tmp_path / "run")


def test_of_runs_that_start_together_one_gets_the_folder(tmp_path):
    example, barrier = scenario(), threading.Barrier(8)

    def claim(_):
        barrier.wait()
        try:
            return Recorder(example, tmp_path / "run")
        except InputError:
            return None

    with ThreadPoolExecutor(8) as pool:
        (winner,) = filter(None, pool.map(claim, range(8)))
    assert (tmp_path / "run" / "scenario.yaml").stat().st_size
    winner.discard()


@pytest.mark.parametrize("out", [".", "new/run"])
def test_discard_leaves_things_as_they_were(tmp_path, out):
    Recorder(scenario(), tmp_path / out).discard()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["convoy", "../../up", "a/b\\c: *?", "", "..", "-rf", "𝔸" * 500, "nul\0"])
def test_fresh_folders_are_distinct_and_usable(tmp_path, name):
    for _ in range(3):
        folder = fresh_folder(tmp_path, name)
        folder.mkdir()
        assert folder.resolve().parent == tmp_path.resolve()
        assert folder.name[0].isalnum()
    assert fresh_folder(tmp_path, name) != fresh_folder(tmp_path, name)


def test_pandas_is_imported_only_for_the_data_frame(tmp_path):
    program = f"""
import pathlib, sys
from railcab.report import write_report
from tests.railcab.recording.synthetic import record, ticks
result = record(pathlib.Path({str(tmp_path)!r}), ticks(5))
write_report(result.folder)
print("pandas" in sys.modules, len(result.trace), "pandas" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""
    output = subprocess.check_output(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[3], text=True
    )
    assert output.split() == ["False", "10", "True", "False"]
