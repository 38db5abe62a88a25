"""Peak memory of a campaign's parent process, and the CPU time of a trivial run.

Usage: python benchmarks/campaign_memory.py [RUNS ...] [--jobs 2]. For Linux and macOS.
Each campaign is run with its report, and then resumed with nothing left to do. The folder needs 5 kB a run.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# One cab, for one tick.
TRIVIAL = {
    "duration": 0.1,
    "step": 0.1,
    "track": {"segments": [{"length": 300}]},
    "vehicles": [{"id": "a", "position": 30}],
}
RSS_UNIT = 1 if sys.platform == "darwin" else 1024  # bytes


def be_parent(runs: int, jobs: int, folder: str) -> None:
    from railcab.campaign import run_campaign

    campaign = {"scenario": TRIVIAL, "metrics": ["sum.energy_mj"]}
    summary = run_campaign(campaign, runs=runs, jobs=jobs, out=folder).summary
    if summary["passed"] != runs:
        raise SystemExit(f"only {summary['passed']} of {runs} runs passed")
    own, workers = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    seconds = [usage.ru_utime + usage.ru_stime for usage in (own, workers)]
    print(json.dumps([own.ru_maxrss * RSS_UNIT / 1e6, *seconds]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="*", default=[2000, 10_000])
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--parent-in", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.parent_in:
        be_parent(arguments.runs[0], arguments.jobs, arguments.parent_in)
        return
    print(
        f"{'Runs':>9}{'':9}{'Peak MB':>9}{'Wall s':>9}{'Parent CPU s':>14}{'CPU ms a run':>14}{'Report kB':>11}"
    )
    for runs in arguments.runs:
        with tempfile.TemporaryDirectory() as folder:
            command = [
                sys.executable,
                __file__,
                str(runs),
                f"--jobs={arguments.jobs}",
                f"--parent-in={folder}",
            ]
            for stage in ("new", "resumed"):
                started = time.perf_counter()
                peak, parent, workers = json.loads(subprocess.check_output(command))
                wall, report = time.perf_counter() - started, Path(folder, "report.html").stat().st_size
                print(
                    f"{runs:>9,}{stage:>9}{peak:>9.0f}{wall:>9.1f}{parent:>14.1f}"
                    f"{1e3 * (parent + workers) / runs:>14.2f}{report / 1e3:>11.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
