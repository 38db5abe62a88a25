"""`railcab compose`."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from railcab.cli.status import Status
from railcab.compose.file import compose_file
from railcab.plugins import active_plugins
from railcab.scenario import builtin_names, load_scenario
from railcab.world import World


def execute(arguments: Namespace) -> Status:
    scenario = load_scenario(arguments.scenario, seed=arguments.seed, overrides=arguments.overrides)
    World(scenario)  # it refuses what only the physics can judge
    unchanged = arguments.scenario in builtin_names() and arguments.seed is None and not arguments.overrides
    plugins = active_plugins()
    files = [Path(file.absolute) for file in plugins.files]
    print(compose_file(scenario, arguments.scenario if unchanged else None, files), end="")
    for package in dict.fromkeys(p["package"] for p in plugins.describe() if "package" in p):
        print(
            f"Note: the image lacks {package}. Install it there, or give its controller with --plugin.",
            file=sys.stderr,
        )
    if not Path(os.environ.get("RAILCAB_SOURCE") or ".", "broker", "admit.sh").exists():
        print(
            "Note: this file builds its images from a RailCab checkout. Keep it in one, or set "
            "RAILCAB_SOURCE to one's path when you run `docker compose`.",
            file=sys.stderr,
        )
    return Status.OK
