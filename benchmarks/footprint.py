"""Time and memory of the default run on the embedded broker, and how memory grows with a run's length.

Usage: python benchmarks/footprint.py [--factor 10]. Needs psutil, from the `test` extra.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SAMPLE_PERIOD = 0.1  # s
COMMAND = [sys.executable, "-c", "import sys; from railcab.cli import main; sys.exit(main())"]


@dataclass
class Footprint:
    seconds: float  # from the command to its exit
    sim_seconds: float
    stepping_seconds: float
    peak_mb: dict[str, float]  # resident memory, by process


def measure(*options: str) -> Footprint:
    peaks: dict[int, float] = {}
    brokers = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "run"
        started = time.perf_counter()
        with subprocess.Popen(
            [*COMMAND, "run", "convoy", "--out", str(folder), *options],
            env={**os.environ, "RAILCAB_BROKER": "embedded"},
            stdout=subprocess.DEVNULL,
        ) as run:
            top = psutil.Process(run.pid)
            while run.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for process in [top, *top.children()]:
                        peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss / 1e6)
                        if "railcab.bus.broker_process" in process.cmdline():
                            brokers["broker"] = process.pid
                time.sleep(SAMPLE_PERIOD)
        seconds = time.perf_counter() - started
        if run.returncode not in (0, 1):
            raise SystemExit(f"the run ended with status {run.returncode}")
        summary = json.loads((folder / "summary.json").read_text())
    by_name = {name: peaks[pid] for name, pid in (summary["processes"] | brokers).items()}
    return Footprint(seconds, summary["sim_seconds"], summary["wall_seconds"], by_name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--factor", type=float, default=10, help="length of the long run over the default")
    factor = parser.parse_args().factor
    default = measure()
    print(
        f"Default run, {default.sim_seconds:g} s simulated: {default.seconds:.1f} s from start to finish "
        f"with its report, {default.stepping_seconds:.1f} s of it stepping"
    )
    short = measure("--no-report")
    long = measure("--no-report", "--set", f"duration={factor * default.sim_seconds}")
    print(f"{'Peak MB':<14}{'default':>9}{'no report':>11}{f'{factor:g} x as long':>15}{'ratio':>7}")
    for name, peak in default.peak_mb.items():
        before, after = short.peak_mb[name], long.peak_mb[name]
        print(f"{name:<14}{peak:>9.1f}{before:>11.1f}{after:>15.1f}{after / before:>7.2f}")


if __name__ == "__main__":
    main()
