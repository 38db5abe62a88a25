"""The command line's grammar. This imports nothing heavy, so that `--help` is quick."""

import argparse
from pathlib import Path

_STATUSES = (
    "Exit status: 0 all expectations held, 1 one failed, 2 bad input, 3 the run broke, 130 interrupted."
)
_SCENARIO = "a YAML or JSON file, or a built-in name"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"railcab {version('railcab')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railcab",
        description="Co-simulation of rail convoys over a radio that can fail. Start with `railcab run`.",
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # With abbreviations, every new option could break somebody's script.
        return commands.add_parser(
            name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
        )

    run = command("run", "run a scenario, print the verdict and write a run folder")
    run.epilog = _STATUSES
    run.add_argument(
        "scenario", metavar="SCENARIO", nargs="?", default="convoy", help=f"{_SCENARIO} (default: convoy)"
    )
    run.add_argument(
        "--mode",
        choices=("mqtt", "inproc"),
        default="mqtt",
        help="a process for each node over MQTT (the default), or all in one process; the trace is the same",
    )
    _add_overrides(run)
    run.add_argument(
        "--out", metavar="DIR", type=_folder, help="a new or empty folder (default: a fresh one in runs/)"
    )
    run.add_argument(
        "--broker", metavar="URL", help="mqtt[s]://[user[:password]@]host[:port] (default: start one)"
    )
    run.add_argument("--no-report", action="store_true", help="do not write report.html")

    scenarios = command("scenarios", "list the built-in scenarios, or print one to copy and edit")
    scenarios.add_argument("name", metavar="NAME", nargs="?", help="the scenario to print")

    check = command("check", "validate a scenario without running it")
    check.add_argument("scenario", metavar="SCENARIO", help=_SCENARIO)
    _add_overrides(check)

    report = command("report", "rebuild the report of each run")
    report.add_argument("folders", metavar="RUN_DIR", type=_folder, nargs="+", help="a run folder")

    campaign = command("campaign", "run a grid of scenarios or random ones, and write a table and a report")
    campaign.epilog = _STATUSES
    campaign.add_argument("campaign", metavar="FILE", help=f"{_SCENARIO}: safety or delay-loss")
    campaign.add_argument("--runs", metavar="N", type=int, help="how many runs in all")
    campaign.add_argument(
        "--out", metavar="DIR", type=_folder, help="a new folder, or one to resume (default: fresh in runs/)"
    )
    campaign.add_argument("--scheduler", metavar="URL", help="run on this Dask cluster, tcp://HOST:PORT")
    campaign.add_argument(
        "--jobs", metavar="N", type=int, help="local processes (default: one for each core)"
    )
    _add_overrides(campaign)
    campaign.add_argument("--shrink", metavar="N", type=int, help="how many failures to shrink (default: 5)")
    campaign.add_argument("--no-report", action="store_true", help="do not write report.html")
    return parser


def _add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", metavar="N", type=int, help="replaces the scenario's seed")
    parser.add_argument(
        "--set",
        metavar="PATH=VALUE",
        dest="overrides",
        action="append",
        default=[],
        help="replaces one value, such as vehicles.a.charge=0.2; can be repeated",
    )


def _folder(text: str) -> Path:
    if not text:  # most likely an unset shell variable, and Path would take it for the current folder
        raise argparse.ArgumentTypeError("the folder's name is empty")
    return Path(text)
