"""The two standard convoy tests in SUMO's `CC` model, as a program: a list of cases in, their gaps out, as JSON.

It has a process of its own, because libsumo brings an Arrow library that need not suit the one in pyarrow.
"""

import json
import math
import sys
from itertools import pairwise
from pathlib import Path

COUNT, LENGTH, STEP, BEACON_TICKS = 8, 4.0, 0.02, 5
SPEED, AMPLITUDE, FREQUENCY, DECELERATION = 100 / 3.6, 5 / 3.6, 0.2, 8.0
THRUST = BRAKE = 9.0  # m/s²; so much thrust that our stator, which is slow to follow, always has enough
BEGIN = 1.0  # s; the convoy has formed by then
DURATION = {"sinusoid": 21.0, "braking": 13.0}
SPACING = {"acc": 2 + 1.2 * SPEED, "path": 5.0, "ploeg": 2 + 0.5 * SPEED}
SUMO_CONTROLLER = {"acc": 1, "path": 2, "ploeg": 4}
NAMES = "abcdefgh"

NETWORK = """<net version="1.20">
<location netOffset="0,0" convBoundary="0,0,3000,0" origBoundary="0,0,3000,0" projParameter="!"/>
<edge id="line" from="x" to="y"><lane id="line_0" index="0" speed="50" length="3000" shape="0,0 3000,0"/></edge>
<junction id="x" type="dead_end" x="0" y="0" incLanes="" intLanes="" shape="0,0"/>
<junction id="y" type="dead_end" x="3000" y="0" incLanes="line_0" intLanes="" shape="3000,0"/>
</net>"""


def positions(controller):
    return [400.0 - i * (LENGTH + SPACING[controller]) for i in range(COUNT)]


def sumo_gaps(sumo, folder, controller, test, lag, settings=None):
    """A row for each tick and a column for each follower. `settings` replace defaults of the model."""
    (folder / "net.xml").write_text(NETWORK)
    vehicles = "".join(
        f'<vehicle id="{name}" type="cab" route="r" depart="0" departPos="{at}" departSpeed="{SPEED}" '
        'insertionChecks="none"/>'
        for name, at in zip(NAMES, positions(controller), strict=True)
    )
    (folder / "routes.xml").write_text(
        f'<routes><vType id="cab" carFollowModel="CC" length="{LENGTH}" minGap="0" maxSpeed="50" speedDev="0" '
        f'accel="{THRUST}" decel="{BRAKE}" emergencyDecel="{BRAKE}" ccAccel="{THRUST}" tauEngine="{lag}" '
        f'lanesCount="1"/><route id="r" edges="line"/>{vehicles}</routes>'
    )
    files = ["-n", str(folder / "net.xml"), "-r", str(folder / "routes.xml"), "--xml-validation", "never"]
    motion = ["--step-length", str(STEP), "--step-method.ballistic", "--collision.action", "none"]
    sumo.start(["sumo", *files, *motion, "--no-warnings"])
    try:
        sumo.simulationStep()
        return _drive(sumo, controller, test, lag, settings or {})
    finally:
        sumo.close()


def _drive(sumo, controller, test, lag, settings):
    def put(name, key, *values):
        sumo.vehicle.setParameter(name, f"carFollowModel.{key}", ":".join(map(str, values)))

    def relay():
        """Speed, acceleration, x, y, time, command, and three that these laws do not use."""
        beacons = []
        for name in NAMES:
            speed, _, command, x, y, time = sumo.vehicle.getParameter(name, "carFollowModel.ccsa").split(":")[
                :6
            ]
            # Ours bring a speed up to date with the command; SUMO's do so to one step after the present.
            beacons.append((speed, command, x, y, float(time) + STEP, command, 0, 0, 0))
        for name, ahead in zip(NAMES[1:], beacons, strict=False):
            put(name, "ccpsa", *ahead)
            put(name, "cclsa", *beacons[0])

    for name in NAMES:
        sumo.vehicle.setSpeedMode(name, 0)
        own = {"ccac": 1 if name == "a" else SUMO_CONTROLLER[controller], "ccds": 50, "ccaht": 1.2, "ccup": 1}
        for key, value in (own | {"ccumin": -BRAKE, "ccumax": THRUST} | settings).items():
            put(name, key, value)
    relay()
    gaps = []
    for tick in range(round(DURATION[test] / STEP)):
        fronts = [sumo.vehicle.getLanePosition(name) for name in NAMES]
        gaps.append([ahead - LENGTH - behind for ahead, behind in pairwise(fronts)])
        put("a", "ccfa", 1, _leader_command(test, tick * STEP - BEGIN, lag, sumo.vehicle.getSpeed("a")))
        sumo.simulationStep()
        if tick % BEACON_TICKS == 0:
            relay()
    return gaps


def _leader_command(test, t, lag, speed):
    if t < -1e-9:
        return 0.0
    if test == "braking":
        return -DECELERATION
    now, begin, end = (AMPLITUDE * math.sin(math.tau * FREQUENCY * x) for x in (t, t + lag, t + lag + STEP))
    return (end - begin) / STEP + SPEED + now - speed


if __name__ == "__main__":
    import libsumo

    folder, cases = Path(sys.argv[1]), json.loads(sys.argv[2])
    (folder / "gaps.json").write_text(json.dumps([sumo_gaps(libsumo, folder, *case) for case in cases]))
