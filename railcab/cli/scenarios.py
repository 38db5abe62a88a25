"""`railcab scenarios`."""

import json
from argparse import Namespace

from railcab.cli.status import Status
from railcab.scenario import builtin_names, load_scenario
from railcab.scenario.catalogue import builtin_path
from railcab.scenario.json_schema import scenario_schema


def execute(arguments: Namespace) -> Status:
    if arguments.schema:
        print(json.dumps(scenario_schema(), indent=1))
        return Status.OK
    if arguments.name is not None:
        print(builtin_path(arguments.name).read_text(encoding="utf-8"), end="")
        return Status.OK
    names = builtin_names()
    width = max(map(len, names))
    for name in names:
        print(f"{name:<{width}}  {load_scenario(name).description}")
    return Status.OK
