"""Time and memory of `railcab plan --json` on a line of 48 km, and on one ten times as long.

Usage: python benchmarks/planner.py [--repeats 3] [--track FILE --vehicle FILE --time S]. The exit status is 1
if a target is missed. With files, that trip is measured too, against the targets for 48 km.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import railcab

LENGTH, FACTOR = 48_000, 10
MOST_SECONDS, MOST_MB, MOST_RATIO = 2.0, 300.0, 12.0
SUPPLEMENT = 1.15  # of the fastest run's time
SECTION, LIMIT_SECTION = 800, 6000  # m of one gradient, and of one speed limit
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass
class Cost:
    command: float  # s from start to exit
    cpu: float  # s; less than `command` on a busy machine
    peak_mb: float


def write_line(path: Path, copies: int) -> None:
    """The same 48 km of hills and limits, `copies` times over with no stop between."""
    chance = random.Random(1)
    slopes = [chance.uniform(-6, 6) for _ in range(LENGTH // SECTION)] * copies
    limits = [chance.choice((80, 100, 120)) for _ in range(LENGTH // LIMIT_SECTION)] * copies
    line = {
        "metadata": {"id": path.stem, "library version": "TTOBench v1.1"},
        "stops": {"unit": "m", "values": [0, LENGTH * copies]},
        "speed limits": {
            "units": {"position": "m", "velocity": "km/h"},
            "values": [[i * LIMIT_SECTION, limit] for i, limit in enumerate(limits)],
        },
        "gradients": {
            "units": {"position": "m", "slope": "permil"},
            "values": [[i * SECTION, slope] for i, slope in enumerate(slopes)],
        },
    }
    path.write_text(json.dumps(line))


def command(track: Path, vehicle: str, *options: str) -> tuple[Cost, float]:
    """The cost of one command, and the running time that it gave."""
    line = [sys.executable, "-m", "railcab", "plan", "--track", str(track), "--vehicle", vehicle, "--json"]
    started = time.perf_counter()
    with subprocess.Popen([*line, *options], stdout=subprocess.PIPE) as process:
        answer = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"the plan for {track} failed")
    seconds = time.perf_counter() - started
    cost = Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * MAXRSS_BYTES / 1e6)
    return cost, json.loads(answer)["running_time"]


def measure(track: Path, vehicle: str, allowed: float, repeats: int) -> Cost:
    runs = [command(track, vehicle, "--time", str(allowed)) for _ in range(repeats)]
    if any(abs(taken - allowed) > 1.0 for _, taken in runs):
        raise SystemExit(f"the plan for {track} is not on time")
    return min((cost for cost, _ in runs), key=lambda cost: cost.command)


def planning_seconds(track: Path, vehicle: str, allowed: float, repeats: int) -> float:
    """CPU time without Python's start, which would flatter the ratio."""
    plan, seconds = railcab.plan, []
    for _ in range(repeats):
        started = time.process_time()
        plan(track, vehicle, allowed)
        seconds.append(time.process_time() - started)
    return min(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the quickest counts")
    parser.add_argument("--track", type=Path)
    parser.add_argument("--vehicle", default="diesel")
    parser.add_argument("--time", type=float, help="for --track; by default 15 %% over its fastest run")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        trips = []
        for copies in (1, FACTOR):
            path = Path(scratch) / f"{LENGTH * copies // 1000} km.json"
            write_line(path, copies)
            trips.append((path, "diesel", SUPPLEMENT * command(path, "diesel")[1]))
        if given.track:
            allowed = given.time or SUPPLEMENT * command(given.track, given.vehicle)[1]
            trips.append((given.track, given.vehicle, allowed))
        # The commands come first, since a child's peak memory starts from its parent's.
        costs = [measure(*trip, given.repeats) for trip in trips]
        planning = [planning_seconds(*trip, given.repeats) for trip in trips]
    print(f"{'Line':<28}{'command s':>10}{'its CPU s':>11}{'planning s':>12}{'peak MB':>9}")
    for (path, _, _), cost, seconds in zip(trips, costs, planning, strict=True):
        print(f"{path.stem:<28}{cost.command:>10.2f}{cost.cpu:>11.2f}{seconds:>12.2f}{cost.peak_mb:>9.0f}")
    short, long, *own = costs
    targets = {
        "seconds for the command": (max(cost.command for cost in (short, *own)), MOST_SECONDS),
        "MB at the peak": (max(cost.peak_mb for cost in (short, *own)), MOST_MB),
        f"times the planning for {FACTOR} times the length": (planning[1] / planning[0], MOST_RATIO),
        f"times the memory for {FACTOR} times the length": (long.peak_mb / short.peak_mb, MOST_RATIO),
    }
    for name, (figure, most) in targets.items():
        print(f"{'met' if figure <= most else 'MISSED':<8}{figure:.2f} {name} (at most {most:g})")
    return int(any(figure > most for figure, most in targets.values()))


if __name__ == "__main__":
    sys.exit(main())
