"""How cost grows with the fleet and with the run's length, and how soon `railcab --help` answers.

Usage: python benchmarks/scale.py [--only fleet|day|help] [--hours 24]. The exit status is 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow.parquet as pq

import railcab

SMALL, LARGE = 8, 500
SETTLED, END = 50, 150  # ticks between which the cost is taken; the convoy has formed by the first
ROUNDS = 3
SPACING = 7.5  # m from front to front

Targets = dict[str, tuple[float, float]]  # the figure, and the most that it may be


def convoy(count: int, **settings: object) -> dict[str, object]:
    cabs = [{"id": f"c{i}", "position": 20 + (count - i) * SPACING, "speed": 8} for i in range(count)]
    events = [{"at": 0, "do": "form_convoy", "vehicles": [cab["id"] for cab in cabs]}]
    track = {"segments": [{"length": count * SPACING + 1000}]}
    return {"track": track, "vehicles": cabs, "events": events, **settings}


def cost(count: int) -> tuple[float, float]:
    """CPU microseconds for each cab and tick, and messages for each cab and second."""
    clock: dict[int, float] = {}
    last = END if count == LARGE else 10 * END
    scenario = convoy(count, step=0.02, duration=last * 0.02)
    result = railcab.run(scenario, "inproc", progress=lambda tick: clock.update({tick: time.process_time()}))
    micros = (clock[last] - clock[SETTLED]) / (last - SETTLED) / count * 1e6
    return micros, result.summary["radio"]["sent"] / count / result.summary["sim_seconds"]


def fleet() -> Targets:
    rounds = [(cost(SMALL), cost(LARGE)) for _ in range(ROUNDS)]
    small, large = (min(costs) for costs in zip(*rounds, strict=True))
    for count, (micros, messages) in ((SMALL, small), (LARGE, large)):
        print(
            f"{count} cabs: {micros:.0f} µs for each cab and tick, {messages:.0f} messages for each cab and second"
        )
    return {
        f"times the cost for each cab, {LARGE} against {SMALL}": (large[0] / small[0], 1.5),
        "times the messages for each cab": (large[1] / small[1], 1.5),
    }


def day(hours: float) -> Targets:
    scenario = convoy(2, step=0.1, duration=hours * 3600, track="paderborn")
    samples = []
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "day.json"), Path(scratch, "run")
        file.write_text(json.dumps(scenario))
        command = [sys.executable, "-m", "railcab"]
        with subprocess.Popen(
            [*command, "run", file, "--mode", "inproc", "--no-report", "--out", folder]
        ) as run:
            while run.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    samples.append(psutil.Process(run.pid).memory_info().rss / 1e6)
                time.sleep(0.5)
        subprocess.run([*command, "report", folder], check=True)
        megabytes = (folder / "report.html").stat().st_size / 1e6
        rows = pq.read_metadata(folder / "trace.parquet").num_rows
    quarter = len(samples) // 4
    early, late = max(samples[quarter : 2 * quarter]), max(samples[3 * quarter :])
    print(
        f"{hours:g} hours, {rows:,} rows: {early:.0f} MB in the second quarter and {late:.0f} MB in the last"
    )
    return {"times the memory, late against early": (late / early, 1.1), "MB of report": (megabytes, 10.0)}


def help_time() -> Targets:
    seconds = []
    for _ in range(5):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "railcab", "--help"], check=True, stdout=subprocess.DEVNULL)
        seconds.append(time.perf_counter() - started)
    return {"seconds for --help": (min(seconds), 0.3)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("fleet", "day", "help"))
    parser.add_argument("--hours", type=float, default=24.0)
    given = parser.parse_args()
    parts = {"help": help_time, "fleet": fleet, "day": lambda: day(given.hours)}
    targets: Targets = {}
    for name in [given.only] if given.only else parts:
        targets |= parts[name]()
    for name, (figure, most) in targets.items():
        print(f"{'met' if figure <= most else 'MISSED':<8}{figure:.2f} {name} (at most {most:g})")
    return int(any(figure > most for figure, most in targets.values()))


if __name__ == "__main__":
    sys.exit(main())
