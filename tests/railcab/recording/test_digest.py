import hashlib
import struct
from dataclasses import astuple, replace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab.recording import load_run
from railcab.recording.columns import Block
from railcab.recording.digest import Digest
from railcab.world.trace import COLUMNS
from tests.railcab.recording.synthetic import ROW, record, ticks, to_batch


def as_documented(rows):
    """The digest as docs/results.md defines it, without Arrow or NumPy."""
    digest = hashlib.sha256("".join(name + "\n" for name in COLUMNS).encode())
    for cell in (cell for row in rows for cell in astuple(row)):
        if cell is None or cell != cell:
            digest.update(b"\xff" * 8)
        elif isinstance(cell, str):
            digest.update(hashlib.sha256(cell.encode()).digest()[:8])
        else:
            digest.update(struct.pack("<d", cell or 0.0))
    return digest.hexdigest()


def digest_of(*batches):
    digest = Digest(COLUMNS)
    for batch in batches:
        digest.update(Block.of(batch))
    return digest.hex()


any_row = st.fixed_dictionaries(
    {
        "vehicle": st.text(max_size=3),
        "speed": st.floats() | st.integers(-5, 5),
        "gap": st.none() | st.floats(),
        "gap_source": st.sampled_from([None, "radio", "radar"]),
        "master": st.booleans(),
    }
).map(lambda cells: replace(ROW, **cells))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(any_row, min_size=2, max_size=20), st.data())
def test_the_digest_follows_its_definition_however_rows_are_batched(rows, data):
    cut = data.draw(st.integers(1, len(rows) - 1))
    whole = to_batch(rows)
    assert digest_of(to_batch(rows[:cut]), to_batch(rows[cut:])) == as_documented(rows)
    assert digest_of(whole.slice(0, cut), whole.slice(cut)) == as_documented(rows)


def test_spelling_does_not_count():
    spelt_otherwise = replace(ROW, speed=8, acceleration=-0.0)
    assert digest_of(to_batch([spelt_otherwise])) == digest_of(to_batch([ROW]))


@pytest.mark.parametrize("column", COLUMNS)
def test_every_column_counts(column):
    value = getattr(ROW, column)
    if isinstance(value, str) or column in ("gap_source", "line"):
        other = ""
    elif isinstance(value, bool):
        other = not value
    else:
        other = 0.0 if value is None else value + 1e-12
    assert digest_of(to_batch([replace(ROW, **{column: other})])) != digest_of(to_batch([ROW]))


def test_the_digest_survives_rewriting_the_file_but_not_changing_it(tmp_path):
    result = record(tmp_path, ticks(700))
    digest = result.summary["digest"]
    assert digest == as_documented(row for tick in ticks(700) for row in tick)
    assert digest == result.trace_digest() == record(None, ticks(700)).trace_digest()
    table = pa.Table.from_pandas(result.trace)
    pq.write_table(table, tmp_path / "trace.parquet", row_group_size=99, compression="gzip")
    assert load_run(tmp_path).trace_digest() == digest
    pq.write_table(table.slice(1), tmp_path / "trace.parquet")
    assert load_run(tmp_path).trace_digest() != digest
