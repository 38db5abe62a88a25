"""`railcab report`."""

from argparse import Namespace
from pathlib import Path

from railcab.cli.status import Status
from railcab.errors import InputError
from railcab.report import write_report
from railcab.report.comparison import COMPARISON, Comparison, check_count, read_run


def execute(arguments: Namespace) -> Status:
    if len(arguments.folders) > 1:
        _compare(arguments.folders, arguments.out or Path(COMPARISON))
    elif arguments.out is not None:
        raise InputError(
            "--out is for a comparison of two runs or more. One run's report goes in its folder."
        )
    else:
        print(f"Report: {write_report(arguments.folders[0])}")
    return Status.OK


def _compare(folders: list[Path], out: Path) -> None:
    check_count(len(folders))
    runs, refusals = [], []
    for folder in folders:
        try:
            runs.append(read_run(folder))
        except InputError as error:  # one damaged run must not hold up the others
            refusals.append(str(error))
    try:
        if len(runs) > 1:
            comparison = Comparison(runs)
            print(f"Comparison: {comparison.write(out)}\n{comparison.table()}")
        elif runs:
            print(f"Report: {write_report(runs[0].folder)}")
    except InputError as error:
        refusals.append(str(error))
    if refusals:
        raise InputError("\n".join(refusals))
