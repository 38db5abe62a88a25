"""`railcab export`."""

import csv
import io
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import railcab
from railcab.recording import reading

FLEET = [{"id": name, "position": at, "target_speed": 2} for name, at in (("007", 60), ("Süd", 40), ("c", 9))]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "run"
    railcab.run({"duration": 2, "track": "paderborn", "vehicles": FLEET}, "inproc", out=folder, report=False)
    return folder


@pytest.fixture
def trace(recorded, pair, monkeypatch):
    monkeypatch.setattr(reading, "READ_ROWS", 7)  # so that batches end within ticks
    shutil.copytree(recorded, "run")
    return pq.read_table("run/trace.parquet").to_pylist()


def read(text):
    """Each cell as its column's type, by Python's own parsers."""
    parsers = {pa.float64(): float, pa.bool_(): {"true": True, "false": False}.__getitem__}
    schema = pq.read_schema("run/trace.parquet")
    return [
        {
            name: parsers.get(schema.field(name).type, str)(cell) if cell else None
            for name, cell in row.items()
        }
        for row in csv.DictReader(io.StringIO(text))
    ]


def test_every_value_reads_back_exactly(cli, trace):
    assert cli("export run")[:2] == (0, f"Exported {len(trace)} rows: {Path('run/trace.csv')}\n")
    assert repr(read(Path("run/trace.csv").read_text(encoding="utf-8"))) == repr(trace)


@pytest.mark.parametrize("every", [1, 3, 10**30])
@pytest.mark.parametrize("vehicle", [None, "007", "Süd"])
def test_choosing_ticks_and_a_vehicle(cli, trace, every, vehicle):
    times = sorted({row["t"] for row in trace})[::every]
    answer = cli(f"export run --out - --every {every}", *(("--vehicle", vehicle) if vehicle else ()))
    assert read(answer.out) == [r for r in trace if r["t"] in times and vehicle in (None, r["vehicle"])]


def test_text_is_never_a_formula_and_numbers_keep_their_sign(cli, trace):
    names = ["=1+1", " @x", "-2", 'a,"b"\nc']
    columns = {"t": [0.0] * 4, "vehicle": ["c"] * 4, "line": names, "thrust": [-1.5] * 4}
    pq.write_table(pa.table(columns), "run/trace.parquet")
    rows = read(cli("export run --out -").out)
    assert [row["line"] for row in rows] == ["'=1+1", "' @x", "'-2", names[3]]
    assert {row["thrust"] for row in rows} == {-1.5}


def test_a_file_is_never_replaced(cli, trace):
    Path("mine.csv").write_text("precious")
    answer = cli("export run --out mine.csv")
    assert (answer.status, Path("mine.csv").read_text()) == (2, "precious")
    assert "exists already" in answer.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export nowhere", "no such folder"),
        ("export run --vehicle 07", "no vehicle '07'. Did you mean '007'?"),
        ("export run --every 0", "1 or more"),
        ("export run --out missing/x.csv", "cannot write"),
    ],
)
def test_bad_input(cli, trace, line, message):
    answer = cli(line)
    assert answer.status == 2
    assert message in answer.err
    assert not Path("run/trace.csv").exists()


def test_a_damaged_trace_leaves_no_half_file(cli, trace):
    data = bytearray(Path("run/trace.parquet").read_bytes())
    data[40:80] = bytes(40)
    Path("run/trace.parquet").write_bytes(data)
    answer = cli("export run")
    assert answer.status == 2
    assert "trace.parquet: the file is damaged" in answer.err
    assert not Path("run/trace.csv").exists()
