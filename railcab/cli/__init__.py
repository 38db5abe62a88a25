"""The `railcab` command. Each subcommand is the module of its name, loaded only when it is used."""

import importlib
import io
import os
import sys
import traceback
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence

from railcab.cli.arguments import build_parser
from railcab.cli.status import Status
from railcab.reading.errors import InputError, InputWarning
from railcab.runners.posix import require_posix


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash a terminal that lacks it
    arguments = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
            status = _execute(arguments)
        sys.stdout.flush()
    except InputError as error:
        _complain(str(error))
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        _complain("interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:
        # Whoever read our output has gone. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.NO_READER
    except OSError as error:
        _complain(str(error))
        return Status.BROKEN
    except Exception:
        # Python's own status would be 1, which a script takes for a failed expectation.
        traceback.print_exc()
        _complain("this is a fault in RailCab, not in your input")
        return Status.BROKEN
    return status


def _execute(arguments: Namespace) -> Status:
    if arguments.command == "modem":  # its module cannot even be imported elsewhere
        require_posix("`railcab modem`", "plug the modems into one")
    execute: Callable[[Namespace], Status] = importlib.import_module(
        f"{__name__}.{arguments.command}"
    ).execute
    if "plugins" not in arguments:
        return execute(arguments)
    from railcab.plugins import load_plugins

    with load_plugins(arguments.plugins).in_use():
        return execute(arguments)


def _complain(message: str) -> None:
    for line in message.splitlines():
        print(f"railcab: {line}", file=sys.stderr)
