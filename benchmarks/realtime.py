"""Late ticks and memory of eight cabs in real time, with the control room's page being served.

Usage: python benchmarks/realtime.py [--minutes 20]. Needs psutil, from the `test` extra.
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

NAMES = "abcdefgh"


def scenario(seconds: float) -> dict[str, object]:
    cabs = [{"id": name, "position": 100 - 6 * i, "target_speed": 8} for i, name in enumerate(NAMES)]
    events = [{"at": 1, "do": "form_convoy", "vehicles": list(NAMES)}]
    return {"track": "paderborn", "duration": seconds, "vehicles": cabs, "events": events}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    seconds = parser.parse_args().minutes * 60
    samples: dict[int, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch) / "eight.json", Path(scratch) / "run"
        file.write_text(json.dumps(scenario(seconds)))
        options = ["--mode", "realtime", "--no-report", "--out", str(folder)]
        with subprocess.Popen([sys.executable, "-m", "railcab", "run", file, *options]) as run:
            top = psutil.Process(run.pid)
            while run.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for process in [top, *top.children()]:
                        samples.setdefault(process.pid, []).append(process.memory_info().rss / 1e6)
                time.sleep(1)
        summary = json.loads((folder / "summary.json").read_text())
    ticks = round(summary["sim_seconds"] / 0.05)
    print(f"Late ticks: {summary['late_ticks']} of {ticks}, {summary['late_ticks'] / ticks:.2%}")
    print(f"{'Peak MB':<14}{'2nd quarter':>12}{'4th quarter':>12}{'ratio':>7}")
    for name, pid in summary["processes"].items():
        quarter = len(samples[pid]) // 4
        early, late = max(samples[pid][quarter : 2 * quarter]), max(samples[pid][3 * quarter :])
        print(f"{name:<14}{early:>12.1f}{late:>12.1f}{late / early:>7.2f}")


if __name__ == "__main__":
    main()
