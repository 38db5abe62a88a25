"""`railcab modem`."""

from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median

import serialx

from railcab.cli.status import Status
from railcab.modem import probe
from railcab.modem.frame import MAX_FRAME
from railcab.modem.port import Port, PortError
from railcab.modem.timing import frame_time
from railcab.modem.virtual import VirtualModems, set_plugged
from railcab.reading.errors import InputError
from railcab.reading.quantities import Range
from railcab.runners.interrupt import deferred_interrupt


def execute(arguments: Namespace) -> Status:
    if "baud" in arguments:
        _number("--baud", arguments.baud, Range("", 300, 4e6))
    match arguments.task:
        case "measure":
            return _measure(arguments)
        case "echo":
            return _echo(arguments)
        case "virtual":
            _serve(arguments)
        case "plug" | "unplug":
            set_plugged(arguments.port, arguments.task == "plug")
        case _:
            _list()
    return Status.OK


def _number(option: str, value: object, allowed: Range) -> float:
    try:
        return allowed(value)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def _list() -> None:
    ports = serialx.list_serial_ports()
    for port in ports:
        target = f"-> {port.resolved_device}" if port.resolved_device != port.device else None
        print(
            *filter(None, (port.device, target, port.manufacturer, port.product, port.serial_number)),
            sep="  ",
        )
    if not ports:
        print("No serial port was found. Plug a modem in, or try `railcab modem virtual`.")


def _echo(arguments: Namespace) -> Status:
    with closing(Port(arguments.port, arguments.baud)) as port, deferred_interrupt() as interrupt:
        print(f"Echoing on {port.path}. End with Ctrl-C.", flush=True)
        try:
            probe.echo(port, lambda: not interrupt.requested)
        except PortError as error:
            print(f"The echo ended: {error}")
            return Status.BROKEN
    return Status.OK


def _serve(arguments: Namespace) -> None:
    bit_errors = _number("--bit-errors", arguments.bit_errors, Range("", 0.0, 1.0))
    if not all(name and len(name) <= 20 for name in arguments.names):
        raise InputError("A virtual modem's name has 1 to 20 characters.")
    with (
        deferred_interrupt() as interrupt,
        closing(VirtualModems(arguments.names, arguments.baud, bit_errors)) as modems,
    ):
        print(*modems.ports.values(), sep="\n", flush=True)
        modems.serve(lambda: not interrupt.requested)


def _measure(arguments: Namespace) -> Status:
    baud, out, status = arguments.baud, arguments.out, Status.OK
    _number("--count", arguments.count, Range("", 1, 1e6))
    period = _number("--period", arguments.period, Range("s", 0.001, 60.0))
    if period < (least := frame_time(MAX_FRAME, baud) * (1 if arguments.other else 2)):
        raise InputError(
            f"--period: at {baud:,} baud, frames would pile up. Use at least {least + 5e-4:.3f} s."
        )
    samples: list[probe.Sample] = []
    with ExitStack() as cleanup:
        paths = [arguments.port] if arguments.other is None else [arguments.port, arguments.other]
        ports = [cleanup.enter_context(closing(Port(path, baud))) for path in paths]
        if out is not None:
            _claim(out)
        try:
            probe.measure(ports[0], ports[-1], baud, arguments.count, period, samples)
        except PortError as error:
            print(f"The measurement ended early: {error}")
            status = Status.BROKEN
        finally:
            if out is not None:
                rows = (
                    f"{s.time:.6f},{'' if s.delay is None else f'{s.delay * 1e3:.2f}'}\n" for s in samples
                )
                out.write_text("time (s),delay (ms)\n" + "".join(rows), encoding="utf-8")
    delays = [sample.delay * 1e3 for sample in samples if sample.delay is not None]
    lost = len(samples) - len(delays)
    print(f"{len(samples):,} frames of {MAX_FRAME} bytes sent, {lost:,} lost ({lost / len(samples):.1%})")
    if delays:
        way = "one way" if arguments.other else "half the round trip"
        print(
            f"Delay ({way}): least {min(delays):.1f} ms, median {median(delays):.1f} ms, most {max(delays):.1f} ms"
        )
    else:
        far_end = "" if arguments.other else ", and that `railcab modem echo` runs at the far end"
        print(f"Nothing came through. Check both modems' baud rate and radio channel{far_end}.")
        status = max(status, Status.FAILED)
    if out is not None:
        print(f"Trace: {out}")
    return status


def _claim(out: Path) -> None:
    try:
        out.touch(exist_ok=False)
    except FileExistsError:
        raise InputError(
            f"--out {out}: this exists, and is never overwritten. Choose another name."
        ) from None
    except OSError as error:
        raise InputError(f"--out {out}: {error.strerror}.") from None
