"""A campaign's folder, and the rows that are appended to it as runs finish."""

import itertools
import json
import sys
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from railcab.campaign.trial import Row
from railcab.reading.errors import InputError

FORMAT = 1
JOURNAL = "journal.jsonl"
TABLE = "results.csv"
SUMMARY = "summary.json"
FAILURES = "failures"


@dataclass(frozen=True, slots=True)
class StoredRows:
    """The rows in the order of their runs. Each pass reads them from the journal, one at a time."""

    path: Path
    header: bytes
    offsets: "array[int]"  # of each run's line

    def __iter__(self) -> Iterator[Row]:
        with self.path.open("rb") as file:
            if file.readline() != self.header:
                raise FileNotFoundError(
                    f"{self.path}: another campaign has replaced the one with these rows."
                )
            for offset in self.offsets:
                file.seek(offset)
                yield json.loads(file.readline())


class Journal:
    """Takes a new or empty folder, or one that holds the same campaign. Raises InputError.

    The first line says which campaign this is, and each other line is a run. Of a row, memory holds
    only where its line begins.
    """

    def __init__(self, folder: Path, name: str, fingerprint: str, runs: int) -> None:
        self.done = 0  # of the first `runs`; any others stay in the file
        self._runs = runs
        self._offsets = array("q")  # by run; 0 for one that is missing
        self._end = 0
        self._path = folder / JOURNAL
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not self._path.exists() and any(folder.iterdir()):
                raise InputError(
                    f"{folder}: this folder is not empty, and holds no campaign. Choose a new one."
                )
            self._file = self._path.open("a+b")
        except OSError as error:
            raise InputError(f"{folder}: cannot write a campaign here: {error.strerror}.") from None
        try:
            self._lock()
            self._read({"format": FORMAT, "name": name, "fingerprint": fingerprint})
        except BaseException:
            self.close()
            raise

    def add(self, row: Row) -> None:
        offset = self._end
        self._append(row)
        self._note(row["run"], offset)

    def missing(self) -> Iterator[int]:
        offsets = self._offsets
        return (run for run in range(self._runs) if run >= len(offsets) or not offsets[run])

    def rows(self) -> StoredRows:
        """For when none is missing."""
        self._file.seek(0)
        return StoredRows(self._path.absolute(), self._file.readline(), self._offsets)

    def close(self) -> None:
        self._file.close()

    def _note(self, run: int, offset: int) -> None:
        if 0 <= run < self._runs:
            self._offsets.extend(itertools.repeat(0, run + 1 - len(self._offsets)))
            self.done += not self._offsets[run]
            self._offsets[run] = offset

    def _append(self, entry: Row) -> None:
        self._end += self._file.write(json.dumps(entry).encode() + b"\n")
        self._file.flush()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._path.parent}: a campaign is running in this folder now.") from None

    def _read(self, header: Row) -> None:
        self._file.seek(0)
        first = self._file.readline()
        if not first.endswith(b"\n") and json.dumps(header).encode().startswith(first):
            self._file.truncate(0)
            self._append(header)
            return
        found = _entry(first)
        if (found.get("format"), found.get("fingerprint")) != (FORMAT, header["fingerprint"]):
            raise InputError(
                f"{self._path.parent}: this folder holds another campaign, or this one with another scenario, "
                "grid, seed, --set, plug-in or version of RailCab. If the command is the same, RailCab has been "
                "upgraded since, and its rows would not be comparable. Choose a new folder."
            )
        self._end = len(first)
        for line in self._file:
            if line.endswith(b"\n"):
                row = _entry(line)
                if isinstance(row.get("run"), int) and "verdict" in row:  # a damaged run is simply done again
                    self._note(row["run"], self._end)
                self._end += len(line)
        self._file.truncate(self._end)  # a line that was cut off would spoil the next


def _entry(line: bytes) -> Row:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
