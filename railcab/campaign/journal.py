"""A campaign's folder, and the rows that are appended to it as runs finish."""

import json
import sys
from pathlib import Path

from railcab.campaign.trial import Row
from railcab.reading.errors import InputError

FORMAT = 1
JOURNAL = "journal.jsonl"
TABLE = "results.csv"
SUMMARY = "summary.json"
FAILURES = "failures"


class Journal:
    """Takes a new or empty folder, or one that holds the same campaign. Raises InputError.

    The first line says which campaign this is, and each other line is a run.
    """

    def __init__(self, folder: Path, name: str, fingerprint: str) -> None:
        self.rows: dict[int, Row] = {}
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
        self._append(row)
        self.rows[row["run"]] = row

    def close(self) -> None:
        self._file.close()

    def _append(self, entry: Row) -> None:
        self._file.write(json.dumps(entry).encode() + b"\n")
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
                "grid, seed, --set, plug-in or version of RailCab. Choose a new folder."
            )
        end = len(first)
        for line in self._file:
            if line.endswith(b"\n"):
                end += len(line)
                row = _entry(line)
                if isinstance(row.get("run"), int) and "verdict" in row:  # a damaged run is simply done again
                    self.rows[row["run"]] = row
        self._file.truncate(end)  # a line that was cut off would spoil the next


def _entry(line: bytes) -> Row:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
