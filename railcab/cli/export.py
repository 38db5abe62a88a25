"""`railcab export`."""

import sys
from argparse import Namespace
from pathlib import Path

from railcab.cli.status import Status
from railcab.recording.export import TraceExport

_DEFAULT_NAME = "trace.csv"
_STANDARD_OUTPUT = "-"


def execute(arguments: Namespace) -> Status:
    export = TraceExport(arguments.folder, arguments.vehicle, arguments.every)
    if arguments.out == _STANDARD_OUTPUT:
        export.write(sys.stdout.buffer)
        return Status.OK
    path = arguments.folder / _DEFAULT_NAME if arguments.out is None else Path(arguments.out)
    rows = export.save(path)
    print(f"Exported {rows:,} row{'' if rows == 1 else 's'}: {path}")
    return Status.OK
