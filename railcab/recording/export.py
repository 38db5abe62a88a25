"""A run's trace as CSV, a batch at a time. Arrow writes the shortest digits that read back as the same float."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from railcab.reading.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.recording.columns import is_text, labels, numbers
from railcab.recording.reading import open_trace, read_batches, read_summary
from railcab.recording.spreadsheet import safe_cell


class TraceExport:
    """Every `every`th tick from the first, of one vehicle or of all. Raises InputError."""

    def __init__(self, folder: Path, vehicle: str | None = None, every: int = 1) -> None:
        if every < 1:
            raise InputError(f"--every {every}: expected a whole number of ticks, 1 or more.")
        fleet = read_summary(folder)["vehicles"]
        vehicle = vehicle and unicodedata.normalize("NFC", vehicle)
        if vehicle is not None and vehicle not in fleet:
            raise InputError(f"{folder}: this run has no vehicle {show(vehicle)}. {suggest(vehicle, fleet)}")
        with open_trace(folder) as trace:
            self._schema = pa.schema(
                (safe_cell(field.name), pa.string() if is_text(field.type) else field.type)
                for field in trace.schema_arrow
            )
            self._every = min(every, trace.metadata.num_rows + 1)  # so that it fits NumPy's integers
        self._folder, self._vehicle = folder, vehicle

    def write(self, file: BinaryIO) -> int:
        """Returns the count of rows."""
        rows = 0
        with pyarrow.csv.CSVWriter(file, self._schema) as writer:
            for batch in self._chosen():
                columns = [_safe_text(column) if is_text(column.type) else column for column in batch.columns]
                writer.write_batch(pa.RecordBatch.from_arrays(columns, schema=self._schema))
                rows += batch.num_rows
        return rows

    def save(self, path: Path) -> int:
        """To a new file. Half a trace would look like a whole one, so a failure leaves no file."""
        try:
            file = path.open("xb")
        except FileExistsError:
            raise InputError(f"{path}: this exists already. Remove it, or give another --out.") from None
        except OSError as error:
            raise InputError(f"{path}: cannot write this file: {error.strerror}.") from None
        try:
            with file:
                return self.write(file)
        except BaseException:
            path.unlink(missing_ok=True)
            raise

    def _chosen(self) -> Iterator[pa.RecordBatch]:
        tick, time = -1, -np.inf  # carried over, since a batch can end within a tick
        for batch in read_batches(self._folder):
            times = numbers(batch.column("t"))
            ticks = tick + np.cumsum(np.diff(times, prepend=time) != 0.0)
            tick, time = int(ticks[-1]), float(times[-1])
            keep = ticks % self._every == 0
            if self._vehicle is not None:
                codes, names = labels(batch.column("vehicle"))
                keep &= np.isin(codes, [code for code, name in enumerate(names) if name == self._vehicle])
            yield batch.filter(pa.array(keep))


def _safe_text(column: pa.Array) -> pa.Array:
    codes, names = labels(column)
    return pa.array([safe_cell(name) for name in names], pa.string()).take(pa.array(codes, mask=codes < 0))
