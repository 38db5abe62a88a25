"""Recording a run as it goes, to a folder in flat memory or to Arrow batches."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from railcab.recording.columns import SCHEMA, to_batch
from railcab.recording.couplers import write_couplers
from railcab.recording.digest import Digest
from railcab.recording.folder import EVENTS, SCENARIO, SUMMARY, TRACE, Claim, write_whole
from railcab.recording.result import Result
from railcab.recording.summary import plain, start_measures, summarise
from railcab.scenario import Scenario, dump_scenario
from railcab.trace import Event, Row, Totals

if TYPE_CHECKING:
    from railcab.runners.outcome import Outcome

BATCH_ROWS = 2048  # converted at once: few enough that no tick waits long for it
GROUP_ROWS = (
    32768  # written at once: enough that the Parquet footer, which is held until the end, stays small
)


class Recorder:
    """Claims `folder` at once, or raises InputError. With no folder, the run is kept in memory."""

    def __init__(self, scenario: Scenario, folder: Path | None) -> None:
        self._scenario = scenario
        self._digest = Digest(SCHEMA.names)
        self._measures = start_measures(scenario)
        self._rows: list[Row] = []
        self._batches: list[pa.RecordBatch] = []
        self._events: list[dict[str, Any]] = []
        self._files = None if folder is None else _Files(Claim(folder, dump_scenario(scenario)))

    def record(self, rows: list[Row], events: list[Event]) -> None:
        """Add one tick."""
        self._rows += rows
        self._measures.add(rows)
        if len(self._rows) >= BATCH_ROWS:
            self._convert()
        if events:
            entries = [plain(asdict(event)) for event in events]
            if self._files is None:
                self._events += entries
            else:
                self._files.add_events(entries)

    def revise(self, scenario: Scenario) -> None:
        """Replace the scenario, for a run whose events or duration have changed on the way."""
        self._scenario = scenario
        if self._files is not None:
            write_whole(self._files.claim.folder / SCENARIO, dump_scenario(scenario))

    def discard(self) -> None:
        """Give the folder back, for a run that never started."""
        if self._files is not None:
            self._files.close()
            self._files.claim.release()
            self._files = None

    def finish(self, totals: Totals, outcome: Outcome, mode: str) -> Result:
        """Judge the run and complete the folder. The summary comes last, and marks it as whole."""
        if self._rows:
            self._convert()
        summary = summarise(self._scenario, totals, outcome, mode, self._digest.hex(), self._measures)
        if self._files is None:
            return Result(summary, None, pa.Table.from_batches(self._batches, SCHEMA), self._events)
        self._files.close()
        folder = self._files.claim.folder
        if totals.couplers:
            write_couplers(folder, totals.couplers)
        write_whole(folder / SUMMARY, json.dumps(summary, indent=2) + "\n")
        return Result(summary, folder)

    def _convert(self) -> None:
        batch = to_batch(self._rows)
        self._rows.clear()
        self._digest.update(batch)
        if self._files is None:
            self._batches.append(batch)
        else:
            self._files.add_batch(batch)


class _Files:
    """The open trace and event log of a claimed folder."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self._group: list[pa.RecordBatch] = []
        self._log = (claim.folder / EVENTS).open("x", encoding="utf-8")
        self._file = (claim.folder / TRACE).open("xb")
        # Without the Arrow schema, readers see text columns as plain strings.
        self._trace = pq.ParquetWriter(
            self._file,
            SCHEMA,
            compression="zstd",
            use_dictionary=[field.name for field in SCHEMA if pa.types.is_dictionary(field.type)],
            store_schema=False,
            write_page_checksum=True,
        )

    def add_events(self, entries: list[dict[str, Any]]) -> None:
        self._log.writelines(json.dumps(entry) + "\n" for entry in entries)
        self._log.flush()  # so that the log can be followed during a run

    def add_batch(self, batch: pa.RecordBatch) -> None:
        self._group.append(batch)
        if sum(map(len, self._group)) >= GROUP_ROWS:
            self._write_group()

    def close(self) -> None:
        if self._group:
            self._write_group()
        self._trace.close()
        self._file.close()
        self._log.close()

    def _write_group(self) -> None:
        group, self._group = self._group, []
        self._trace.write_table(pa.Table.from_batches(group).unify_dictionaries())
