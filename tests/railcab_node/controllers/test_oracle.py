"""Our acc, path and ploeg against SUMO's `CC` model, in the two standard tests and with the same plant.

SUMO's engine is a first-order lag and ours a pure delay. With both at zero the plants are the same. With both
at our cab's 0.1 s they agree to first order, as 1/(1 + τs) ≈ exp(−τs).
"""

import functools
import importlib.util
import json
import subprocess
import sys

import numpy as np
import pytest

from tests.railcab_node.controllers import plexe
from tests.simulation import cab, form, line
from tests.stepping import Stepper

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("libsumo"), reason="needs the extra 'oracle'")

CASES = [
    (controller, test, lag) for controller in plexe.SPACING for test in plexe.DURATION for lag in (0, 0.1)
]
DETUNED = {"acc": {"ccaht": 1.1}, "path": {"ccc1": 0.3}, "ploeg": {"ccph": 0.45}}


@pytest.fixture(scope="module")
def sumo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sumo")
    cases = CASES + [(controller, "braking", 0, settings) for controller, settings in DETUNED.items()]
    subprocess.run([sys.executable, plexe.__file__, folder, json.dumps(cases)], check=True, timeout=300)
    gaps = map(np.array, json.loads((folder / "gaps.json").read_text()))
    return dict(zip([*CASES, *DETUNED], gaps, strict=True))


@functools.cache
def our_gaps(controller, test, delay):
    """A row for each tick and a column for each follower, from whole nodes and the world."""
    exact = {"error": 0, "relative_error": 0, "period": plexe.STEP}
    sheet = {
        **{"length": plexe.LENGTH, "mass": 1000, "max_speed": 50, "max_thrust": 1000 * plexe.THRUST},
        **{"brake_deceleration": plexe.BRAKE, "actuator_delay": delay, "max_transfer_power": 1e6},
        **{"rolling_resistance": 0, "drag": 0, "battery_capacity": 1e9},
        **{"encoder_drift": 0, "reference_error": 0, "radar_speed_error": 0},
        **{"radar": exact, "infrared": exact, "ultrasonic": exact},
    }
    cabs = [
        cab(name, at, plexe.SPEED, type=sheet)
        for name, at in zip(plexe.NAMES, plexe.positions(controller), strict=True)
    ]
    manoeuvre = {
        "sinusoid": {
            "do": "follow_sine",
            "speed": plexe.SPEED,
            "amplitude": plexe.AMPLITUDE,
            "frequency": plexe.FREQUENCY,
        },
        "braking": {"do": "brake", "deceleration": plexe.DECELERATION},
    }[test]
    run = Stepper(
        cabs,
        form(cabs),
        {"at": plexe.BEGIN, "vehicle": "a", **manoeuvre},
        track=line(3000),
        step=plexe.STEP,
        safety="none",
        radio={"period": plexe.BEACON_TICKS * plexe.STEP, "delay": 0},
        convoy={"controller": controller, "critical_distance": 200},
    )
    rows = run.run(plexe.DURATION[test])
    return np.array([[row.gap for row in rows if row.vehicle == name] for name in plexe.NAMES[1:]]).T


def disagreement(ours, theirs):
    """For each follower, the largest difference over what is allowed: 5 % of the gap's swing, or 5 cm."""
    return np.abs(ours - theirs).max(axis=0) / np.maximum(0.05, 0.05 * np.ptp(theirs, axis=0))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_every_gap_agrees_at_every_tick(sumo, case):
    assert np.ptp(sumo[case][:, 0]) > 0.2
    assert disagreement(our_gaps(*case), sumo[case]).max() <= 1


@pytest.mark.parametrize("controller", DETUNED)
def test_the_comparison_notices_a_wrong_parameter(sumo, controller):
    assert disagreement(our_gaps(controller, "braking", 0), sumo[controller]).max() > 1
