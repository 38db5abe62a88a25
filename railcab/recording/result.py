"""A finished run, as Python code sees it."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from railcab.recording.columns import Block, is_text
from railcab.recording.digest import Digest
from railcab.recording.reading import open_trace, read_batches, read_events, read_summary

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """What `railcab.run` and `load_run` return.

    `summary` is the content of summary.json. `folder` is the run folder, or None for a run kept in memory.
    `trace` and `events` are read from the folder when first used.
    """

    def __init__(
        self,
        summary: dict[str, Any],
        folder: Path | None,
        table: pa.Table | None = None,
        events: list[dict[str, Any]] | None = None,
    ) -> None:
        self.summary = summary
        self.folder = None if folder is None else folder.absolute()  # a notebook may change directory
        self._table: pa.Table = table
        self._events = events or []

    @cached_property
    def trace(self) -> pd.DataFrame:
        """A row per vehicle and tick."""
        if self.folder is None:
            fields = [(f.name, pa.string() if is_text(f.type) else f.type) for f in self._table.schema]
            table = self._table.cast(pa.schema(fields))
        else:
            with open_trace(self.folder) as trace:
                table = trace.read()
        frame: pd.DataFrame = table.to_pandas()
        return frame

    @cached_property
    def events(self) -> list[dict[str, Any]]:
        """The event log: each entry has `t`, `source`, `kind`, `text` and `details`."""
        return self._events if self.folder is None else list(read_events(self.folder))

    def trace_digest(self) -> str:
        """Hash the trace afresh. This equals `summary["digest"]` unless the trace has been altered."""
        if self.folder is None:
            columns, batches = self._table.column_names, self._table.to_batches()
        else:
            with open_trace(self.folder) as trace:
                columns, batches = trace.schema_arrow.names, read_batches(self.folder)
        digest = Digest(columns)
        for batch in batches:
            digest.update(Block.of(batch))
        return digest.hex()

    def __repr__(self) -> str:
        place = "in memory" if self.folder is None else f"in {self.folder}"
        return f"<Result of {self.summary.get('name')!r}: {self.summary['verdict']}, {place}>"


def load_run(folder: str | os.PathLike[str]) -> Result:
    """Open a run folder. Raises InputError if it is missing, damaged or of a newer format."""
    path = Path(folder)
    summary = read_summary(path)
    with open_trace(path):
        next(read_events(path), None)  # a missing or cut-off file is reported now, not on first use
    return Result(summary, path)
