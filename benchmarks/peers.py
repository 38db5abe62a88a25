"""RailCab's speed beside SUMO and mosaik, on the same fleet, step and beacon rate.

In process, eight cabs with everything on and the trace written to disk run beside SUMO's convoy model.
In lockstep, mosaik steps our own nodes and world, and must arrive at our digest.
The contenders take turns, each run in fresh processes, and the best round of each counts. Start-up is not timed.
CPU time is that of all a contender's processes. It suffers less than the rates do from other work on the machine.

It times the RailCab that is installed. For the default build and the peers: pip install -c constraints.txt ".[peers]"
Exit status: 0 every target that could be measured is met, 1 one is missed, 2 a run failed or a digest differs.
"""

import argparse
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from contenders.job import BEACON_TICKS, STEP, WARM_UP, Job

PARTS = ("inproc", "lockstep4", "lockstep10")
PATIENCE = 120  # s for one run
WAYSIDE = 2  # nodes that are no cabs: the track controller and the control room


class RunError(Exception):
    """A contender gave no result, or a wrong one."""


@dataclass
class Contender:
    label: str
    module: str
    job: Job
    needs: tuple[str, ...] = ()  # packages; ours needs none
    target: float = 0.0  # the ratio that we must reach
    python: str = sys.executable
    results: list[dict[str, Any]] = field(default_factory=list)

    @property
    def rates(self) -> list[float]:
        return [result["rate"] for result in self.results]

    @property
    def title(self) -> str:
        if self.needs:
            return self.label.format(metadata.version(self.needs[0]))
        return f"{self.label}, {'compiled' if self.results[0]['compiled'] else 'not compiled'}"

    def missing(self) -> list[str]:
        return [name for name in self.needs if not any(metadata.distributions(name=name))]

    def run(self) -> None:
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("RAILCAB_", "PYTHONPATH"))
        }
        with subprocess.Popen(
            [self.python, "-m", f"contenders.{self.module}", json.dumps(asdict(self.job))],
            cwd=Path(__file__).parent,  # so the RailCab imported is the one installed, and not the checkout
            env={**environment, "RAILCAB_BROKER": "mosquitto"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            process_group=0,
        ) as process:
            try:
                printed = process.communicate(timeout=PATIENCE)[0]
            except BaseException:
                os.killpg(process.pid, signal.SIGKILL)  # a peer's nodes would wait for ever
                raise
        reports = [line for line in printed.splitlines() if line.startswith('{"rate"')]
        if process.returncode or not reports:
            raise RunError(f"{self.label.format('').strip()} failed:\n{printed[-2000:]}")
        self.results.append(json.loads(reports[-1]))


def ours(job: Job, also: list[str]) -> list[Contender]:
    others = [Contender(f"RailCab of {python}", "ours", job, python=python) for python in also]
    return [Contender("RailCab", "ours", job), *others]


def in_process(ticks: int, also: list[str], *, with_traci: bool) -> list[Contender]:
    """Each is given ticks for about the same time, so that a quiet moment favours none."""
    traci, libsumo = Job(8, WARM_UP + ticks, "traci"), Job(8, WARM_UP + 4 * ticks, "libsumo")
    peers = [Contender("SUMO {} through libsumo", "sumo_convoy", libsumo, ("libsumo",), target=0.9)]
    if with_traci:
        peers.append(
            Contender("SUMO {} through TraCI", "sumo_convoy", traci, ("eclipse-sumo", "traci"), target=1.5)
        )
    return [*ours(Job(8, libsumo.ticks, "inproc"), also), *peers]


def in_lockstep(nodes: int, ticks: int, also: list[str]) -> list[Contender]:
    """mosaik has the faster of its settings, with no cache."""
    cabs, ticks = nodes - WAYSIDE, WARM_UP + ticks
    return [
        *ours(Job(cabs, ticks, "mqtt"), also),
        Contender("mosaik {}", "mosaik_world", Job(cabs, ticks), ("mosaik",), target=1.0),
    ]


def contest(heading: str, scale: int, contenders: list[Contender], rounds: int) -> bool:
    """Print one table of ticks a second times `scale`. Returns whether the first of ours met its targets."""
    print(f"\n{heading}", flush=True)
    for absent in filter(Contender.missing, contenders):
        print(f"  Not measured, as {' and '.join(absent.missing())} is not installed: see --help")
    present = [contender for contender in contenders if not contender.missing()]
    for turn in range(rounds):
        first = turn % len(present)
        for contender in present[first:] + present[:first]:
            try:
                contender.run()
            except (RunError, subprocess.TimeoutExpired) as error:
                if not contender.needs:
                    raise
                print(f"  A round of {contender.title} gave no result: {str(error).splitlines()[-1][-100:]}")
    present = [contender for contender in present if contender.results]
    digests = {(r["digest"], c.title) for c in present for r in c.results if "digest" in r}
    if len({digest for digest, _ in digests}) > 1:
        raise RunError("the traces differ:" + "".join(f"\n  {d} {title}" for d, title in sorted(digests)))
    width = max(len(contender.title) for contender in present)
    print(f"  {'':<{width}}{'best':>10}{'worst':>10}{'least CPU ms a tick':>22}")
    for c in present:
        best, worst, cpu = scale * max(c.rates), scale * min(c.rates), min(r["cpu"] for r in c.results)
        print(f"  {c.title:<{width}}{best:>10,.0f}{worst:>10,.0f}{1000 * cpu:>22.2f}")
    if len(digests) > 1:
        print(f"  {len(digests)} contenders gave the same digest, {min(digests)[0][:12]}")
    met = True
    for us in (contender for contender in present if not contender.needs):
        for peer in (contender for contender in present if contender.needs):
            ratio = max(us.rates) / max(peer.rates)
            verdict = "met" if ratio >= peer.target else "MISSED"
            print(f"  {us.title}: {ratio:.2f} times {peer.title} (target {peer.target:g}: {verdict})")
            met &= ratio >= peer.target or us is not present[0]
    return met


def interpreter(text: str) -> str:
    if (found := shutil.which(text)) is None:
        raise argparse.ArgumentTypeError(f"{text} is no program")
    return str(Path(found).absolute())  # resolving the link would leave its virtual environment


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("--quick", action="store_true", help="shorter runs, and 2 rounds in place of 5")
    add("--rounds", metavar="N", type=int, choices=range(1, 100), help="how often each contender runs")
    add(
        "--only",
        action="append",
        choices=(*PARTS, "lockstep", "libsumo"),
        help="one part; can be repeated. libsumo is inproc without TraCI",
    )
    add(
        "--also",
        metavar="PYTHON",
        type=interpreter,
        action="append",
        help="time its RailCab too; needs psutil",
    )
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it, too, ends a contender
    asked = arguments.only or PARTS
    parts = [
        part for part in PARTS if part.startswith(tuple(asked)) or (part == "inproc" and "libsumo" in asked)
    ]
    rounds, ticks = arguments.rounds or (2 if arguments.quick else 5), 300 if arguments.quick else 1000
    also, met = arguments.also or [], []
    print(f"Python {platform.python_version()} on {platform.machine()} with {os.cpu_count()} cores")
    print(f"Steps of {STEP * 1000:g} ms, beacons at {1 / (BEACON_TICKS * STEP):g} Hz, rounds: {rounds}")
    try:
        for part in parts:
            if part == "inproc":
                heading = "In process, 8 cabs: vehicle-steps a second"
                contenders = in_process(3 * ticks, also, with_traci="inproc" in asked)
                met.append(contest(heading, 8, contenders, rounds))
            elif shutil.which("mosquitto") is None:
                print(f"\n{part} is not measured, as mosquitto is not on the PATH")
            else:
                nodes = int(part.removeprefix("lockstep"))
                heading = f"Lockstep, {nodes} nodes: ticks a second"
                met.append(contest(heading, 1, in_lockstep(nodes, ticks, also), rounds))
    except (RunError, subprocess.TimeoutExpired) as error:
        print(f"peers: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
