import json
import shutil
from pathlib import Path

import pytest

from railcab.reading.errors import InputError
from railcab.recording import load_run
from railcab.report import write_report
from railcab.world.trace import COLUMNS, Event
from tests.railcab.recording.synthetic import record, ticks


@pytest.fixture
def folder(tmp_path):
    return record(tmp_path / "run", ticks(200), [Event(1.0, "a", "note", "text")]).folder


def test_what_is_not_a_run_folder_is_named(tmp_path, folder):
    for path, cause in [
        (tmp_path / "absent", "no such folder"),
        (folder / "summary.json", "this is a file"),
        (tmp_path, "not a run folder"),
    ]:
        with pytest.raises(InputError, match=cause) as error:
            load_run(path)
        assert str(path) in str(error.value)


@pytest.mark.parametrize("read", [load_run, write_report])
@pytest.mark.parametrize("name", ["summary.json", "trace.parquet", "events.jsonl"])
@pytest.mark.parametrize("content", [None, b"\xff\x00 nonsense", b"[]", b"{}", "half"])
def test_a_missing_or_damaged_file_is_named(folder, read, name, content):
    whole = (folder / name).read_bytes()
    (folder / name).unlink()
    if content is not None:
        (folder / name).write_bytes(whole[: len(whole) // 2] if content == "half" else content)
    with pytest.raises(InputError, match=name):
        read(folder)


def test_damage_inside_a_file_is_reported_on_use(folder):
    trace = bytearray((folder / "trace.parquet").read_bytes())
    trace[200] ^= 1
    (folder / "trace.parquet").write_bytes(trace)
    with (folder / "events.jsonl").open("a") as log:
        log.write('{"t": 2')
    result = load_run(folder)
    with pytest.raises(InputError, match=r"trace\.parquet: the file is damaged"):
        _ = result.trace
    with pytest.raises(InputError, match=r"events\.jsonl:2: the file is damaged"):
        _ = result.events


def test_a_newer_format_asks_for_an_upgrade(folder):
    (folder / "summary.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match=r"format 2 is newer.*Upgrade"):
        load_run(folder)


def test_a_stored_folder_of_format_1_still_loads_and_reports(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "run")
    result = load_run(folder)
    assert result.trace_digest() == result.summary["digest"]
    assert set(result.trace["vehicle"]) == set(result.summary["vehicles"])
    assert result.events[0]["kind"] in write_report(folder).read_text()


def test_the_manual_names_every_column_and_key(folder):
    manual = (Path(__file__).parents[3] / "docs" / "results.md").read_text()
    result = load_run(folder)
    names = [*COLUMNS, *result.summary, *result.events[0]]
    assert [name for name in names if f"`{name}`" not in manual] == []
