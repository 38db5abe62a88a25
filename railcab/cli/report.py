"""`railcab report`."""

from argparse import Namespace

from railcab.cli.status import Status
from railcab.errors import InputError
from railcab.report import write_report


def execute(arguments: Namespace) -> Status:
    refusals = []
    for folder in arguments.folders:
        try:
            print(f"Report: {write_report(folder)}")
        except InputError as error:  # one damaged run must not hold up the others
            refusals.append(str(error))
    if refusals:
        raise InputError("\n".join(refusals))
    return Status.OK
