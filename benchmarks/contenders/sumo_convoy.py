"""SUMO's `CC` model with the PATH law on a straight road, writing no output. The variant is traci or libsumo."""

import importlib
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

from contenders.job import BEACON_TICKS, SPACING, SPEED, STEP, Job, Stopwatch

LENGTH, GAP = 3.4, 2.0  # m, assumed; they make no difference to the time taken
CRUISE, PATH = 1, 2  # SUMO's numbers for its controllers

NETWORK = """<net version="1.20">
<location netOffset="0,0" convBoundary="0,0,{end},0" origBoundary="0,0,{end},0" projParameter="!"/>
<edge id="line" from="x" to="y"><lane id="line_0" index="0" speed="50" length="{end}" shape="0,0 {end},0"/></edge>
<junction id="x" type="dead_end" x="0" y="0" incLanes="" intLanes="" shape="0,0"/>
<junction id="y" type="dead_end" x="{end}" y="0" incLanes="line_0" intLanes="" shape="{end},0"/>
</net>"""


def write_inputs(job: Job, folder: Path) -> list[str]:
    """Returns SUMO's options."""
    network, routes = folder / "net.xml", folder / "routes.xml"
    network.write_text(NETWORK.format(end=2 * (SPACING * job.cabs + SPEED * STEP * job.ticks)))
    vehicles = "".join(
        f'<vehicle id="{name}" type="cab" route="r" depart="0" departPos="{at}" departSpeed="0" '
        'insertionChecks="none"/>'
        for name, at in job.positions().items()
    )
    routes.write_text(
        f'<routes><vType id="cab" carFollowModel="CC" length="{LENGTH}" minGap="0" speedDev="0" '
        f'lanesCount="1"/><route id="r" edges="line"/>{vehicles}</routes>'
    )
    quiet = ["--xml-validation", "never", "--no-warnings", "--no-step-log", "--duration-log.disable"]
    return ["-n", str(network), "-r", str(routes), "--step-length", str(STEP), *quiet]


def drive(sumo: Any, job: Job, watch: Stopwatch) -> None:
    names, get, put = list(job.positions()), sumo.vehicle.getParameter, sumo.vehicle.setParameter
    sumo.simulationStep()
    for name in names:
        sumo.vehicle.setSpeedMode(name, 0)
        leads = name == names[0]
        settings = {"ccac": CRUISE if leads else PATH, "ccds": SPEED if leads else 2 * SPEED, "ccsp": GAP}
        for key, value in settings.items():
            put(name, f"carFollowModel.{key}", str(value))
    for tick in range(job.ticks):
        if tick % BEACON_TICKS == 0:
            beacons = []
            for name in names[:-1]:  # nobody listens to the last
                speed, acceleration, command, x, y, time = get(name, "carFollowModel.ccsa").split(":")[:6]
                beacons.append(f"{speed}:{acceleration}:{x}:{y}:{time}:{command}:0:0:0")
            for name, ahead in zip(names[1:], beacons, strict=True):
                put(name, "carFollowModel.ccpsa", ahead)
                put(name, "carFollowModel.cclsa", beacons[0])
        sumo.simulationStep()
        watch.note(tick + 1)
    gaps = [ahead - LENGTH - behind for ahead, behind in pairwise(map(sumo.vehicle.getLanePosition, names))]
    if not all(0 < gap < SPACING for gap in gaps) or sumo.vehicle.getSpeed(names[-1]) < SPEED / 2:
        raise SystemExit(f"the vehicles did not drive as a convoy: their gaps are {gaps}")


def main(job: Job) -> None:
    sumo, watch, program = importlib.import_module(job.variant), Stopwatch(job), "sumo"
    if job.variant == "traci":
        program = str(Path(importlib.import_module("sumo").SUMO_HOME, "bin", "sumo"))
    with tempfile.TemporaryDirectory() as scratch:
        sumo.start([program, *write_inputs(job, Path(scratch))])
        try:
            drive(sumo, job, watch)
        finally:
            sumo.close()
    watch.report()


if __name__ == "__main__":
    main(Job.given())
