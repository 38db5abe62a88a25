"""Reading a run folder's files, piece by piece. Whatever is wrong with one is an InputError that names it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from railcab.reading.errors import InputError
from railcab.recording.folder import CHECKPOINT, EVENTS, FORMAT, SCENARIO, SUMMARY, TRACE

READ_ROWS = 32768

# Format 1 only ever gains keys and columns, so these are what any folder of that format has.
_NUMBER = int | float
_SUMMARY_KEYS = {
    "verdict": str,
    "reasons": list,
    "collisions": int,
    "min_gap": _NUMBER | None,
    "violations": dict,
    "digest": str,
    "sim_seconds": _NUMBER,
    "wall_seconds": _NUMBER,
    "processes": dict,
    "radio": dict,
    "vehicles": dict,
    "energy": dict,
}
_EVENT_KEYS = {"t": _NUMBER, "source": str, "kind": str, "text": str, "details": dict}
_WARNING_KEYS = {"kind": str, "vehicle": str | None, "t": _NUMBER, "text": str}
_INDEX_COLUMNS = ("t", "vehicle")


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    with reading(path):
        if not folder.is_dir():
            cause = "this is a file; give the folder of a run" if folder.exists() else "no such folder"
            raise InputError(f"{folder}: {cause}.")
        if not path.exists():
            if (folder / CHECKPOINT).exists():
                raise InputError(
                    f"{folder}: no {SUMMARY}. The run is still going, or was killed outright. "
                    "If it was killed, `railcab report` completes the folder."
                )
            if (folder / SCENARIO).exists() and (folder / TRACE).exists():
                raise InputError(f"{folder}: no {SUMMARY}. The run is still going, or was killed outright.")
            raise InputError(f"{folder}: not a run folder, as it has no {SUMMARY}.")
        summary: dict[str, Any] = json.loads(path.read_bytes())
        _require(summary, {"format": int})
        if summary["format"] > FORMAT:
            raise InputError(
                f"{path}: format {summary['format']} is newer than this RailCab reads ({FORMAT}). "
                "Upgrade RailCab."
            )
        _require(summary, _SUMMARY_KEYS)
        _require(summary["vehicles"], dict.fromkeys(summary["vehicles"], dict))
        _require({"warnings": []} | summary, {"warnings": list})
        for warning in summary.get("warnings", ()):
            _require(warning, _WARNING_KEYS)
        if summary["verdict"] not in ("pass", "fail", "broken"):
            raise ValueError(f"unknown verdict {summary['verdict']!r}")
    return summary


def read_events(folder: Path) -> Iterator[dict[str, Any]]:
    path = folder / EVENTS
    with reading(path), path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if not line.strip():
                continue
            try:
                event = json.loads(line)
                _require(event, _EVENT_KEYS)
            except ValueError as error:
                cause = error.msg if isinstance(error, json.JSONDecodeError) else error
                raise InputError(f"{path}:{number}: the file is damaged: {cause}.") from None
            yield event


@contextmanager
def open_trace(folder: Path) -> Iterator[pq.ParquetFile]:
    """The trace, for reading within the block."""
    path = folder / TRACE
    with reading(path), path.open("rb") as file:
        trace = pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False)
        for name in _INDEX_COLUMNS:
            if name not in trace.schema_arrow.names:
                raise ValueError(f"it has no column {name!r}")
        yield trace


def read_batches(folder: Path) -> Iterator[pa.RecordBatch]:
    with open_trace(folder) as trace:
        for group in range(trace.num_row_groups):  # one at a time, or the reader keeps what it has read
            yield from trace.iter_batches(READ_ROWS, row_groups=[group], use_threads=False)


def _require(entry: object, keys: dict[str, Any]) -> None:
    if not isinstance(entry, dict):
        raise ValueError("expected a JSON object")
    for key, kind in keys.items():
        if key not in entry:
            raise ValueError(f"{key!r} is missing")
        if not isinstance(entry[key], kind):
            raise ValueError(f"{key!r} cannot be {entry[key]!r:.40}")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RecursionError, pa.ArrowException) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
        raise InputError(f"{path}: the file is damaged: {str(error).strip().rstrip('.')}.") from None
