"""`railcab scenarios`."""

from argparse import Namespace

from railcab.cli.status import Status
from railcab.scenario import builtin_names, load_scenario
from railcab.scenario.catalogue import builtin_path


def execute(arguments: Namespace) -> Status:
    if arguments.name is not None:
        print(builtin_path(arguments.name).read_text(encoding="utf-8"), end="")
        return Status.OK
    names = builtin_names()
    width = max(map(len, names))
    for name in names:
        print(f"{name:<{width}}  {load_scenario(name).description}")
    return Status.OK
