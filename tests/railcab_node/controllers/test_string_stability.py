"""Under the default controller the spacing error does not grow along eight cabs, with real sensors and radio."""

import math

import numpy as np

from tests.simulation import column, form
from tests.stepping import Stepper

GAP, SPEED = 1.5, 7.0
PEAK_ACCELERATION, MOST_AMPLITUDE = 0.4, 2.0
SETTLING, LEAD_IN = 30, 10  # s; forming the convoy opens the last gaps, and that must have died away
NOISE = 0.001  # m by which the ultrasonic sensor's error, of up to 4 mm, moves a fitted amplitude
# Hz, and the seconds measured. All but the last end on a whole period, so that the speed has no step.
SWEEP = [(0.5, 20), (0.2, 20), (0.1, 20), (0.05, 30), (0.02, 50)]


def amplitude(rows, vehicle, key, frequency):
    """Of the sine at that frequency which fits best."""
    t, values = np.array([(row.t, getattr(row, key)) for row in rows if row.vehicle == vehicle]).T
    basis = np.column_stack([np.sin(math.tau * frequency * t), np.cos(math.tau * frequency * t), t**0])
    return math.hypot(*np.linalg.lstsq(basis, values)[0][:2])


def test_the_spacing_error_does_not_grow_from_a_fiftieth_to_half_a_hertz():
    cabs, events, at = column(8, SPEED, GAP), [], SETTLING
    for frequency, seconds in SWEEP:
        swing = min(MOST_AMPLITUDE, PEAK_ACCELERATION / (math.tau * frequency))
        sine = {"speed": SPEED, "amplitude": swing, "frequency": frequency}
        events.append({"at": at, "do": "follow_sine", "vehicle": "a", **sine})
        at += LEAD_IN + seconds
    convoy = Stepper(cabs, form(cabs), *events, convoy={"gap": GAP})
    convoy.run(SETTLING)
    for (frequency, seconds), event in zip(SWEEP, events, strict=True):
        convoy.run(LEAD_IN)
        rows = convoy.run(seconds)
        errors = np.array([amplitude(rows, name, "gap", frequency) for name in "bcdefgh"])
        assert abs(amplitude(rows, "a", "speed", frequency) / event["amplitude"] - 1) < 0.02
        assert np.diff(errors).max() < NOISE, (frequency, errors)
        assert errors[-1] < errors[0] / 2, (frequency, errors)
        assert not any(row.supervised for row in rows)
    assert convoy.findings == []
