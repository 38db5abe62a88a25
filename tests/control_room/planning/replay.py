"""A plan driven again on TTOBench's model, from the raw JSON. This imports nothing from the project.

Only the plan's positions and speeds are believed. Speed² is linear between them, which fixes the
acceleration, and ρ·m·a = F − (r₀ + r₁v + r₂v²) − m·g·(gradient + c) then gives the force on every metre.
"""

import json
from dataclasses import dataclass

import numpy as np

G = 9.81
STEP = 0.5  # m, at most
TO_SI = {
    **dict.fromkeys(("m", "kg", "N", "W", "m/s", "m/s^2", "N/(m/s)", "N/(m/s)^2"), 1.0),
    **{"km/h": 1 / 3.6, "kN": 1e3, "kW": 1e3, "%": 0.01, "permil": 0.001},
    **{"kN/(km/h)": 3.6e3, "kN/(km/h)^2": 3.6**2 * 1e3},
}


@dataclass
class Replay:
    energy_kwh: float
    time: float  # in motion
    step_force: np.ndarray  # the mean over each step of the plan that has a length
    overspeed: float  # m/s above the limit, at the worst place
    traction_use: float  # the largest share of what force and power allow
    brake_use: float
    deceleration_use: float
    stops: list[float]  # all that the track lists


def replay(track_file, train_file, position, speed):
    track, raw = json.loads(track_file.read_text()), json.loads(train_file.read_text())
    train = {key: item["value"] * TO_SI[item["unit"]] for key, item in raw.items() if key != "metadata"}
    position, speed = np.asarray(position), np.asarray(speed)
    moving = np.append(True, np.diff(position) > 0)
    position, squared = position[moving], speed[moving] ** 2
    limit_starts, limits = _rows(track["speed limits"], "velocity")
    slope_starts, slopes = _rows(track["gradients"], "slope")

    edges = np.concatenate([np.arange(position[0], position[-1], STEP), position, limit_starts, slope_starts])
    edges = np.unique(edges[(edges >= position[0]) & (edges <= position[-1])])
    # A joint that the plan has in the last digits elsewhere must not leave a sliver on its wrong side.
    edges = edges[np.append(True, np.diff(edges) > 1e-6)]
    ds, middle = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    at_edges = np.sqrt(np.interp(edges, position, squared))
    v = np.sqrt(np.interp(middle, position, squared))
    step = np.searchsorted(position, middle) - 1
    acceleration = (np.diff(squared) / np.diff(position) / 2)[step]

    r0, r1, r2 = (train[f"rolling resistance r{n}"] for n in range(3))
    slope = slopes[np.searchsorted(slope_starts, middle) - 1] + _curves(track, middle)
    force = train["mass"] * ((1 + train["rho"]) * acceleration + G * slope) + r0 + r1 * v + r2 * v**2

    def most(kind):
        return np.minimum(train.get(f"max {kind} force", np.inf), train.get(f"max {kind} power", np.inf) / v)

    traction, braking = np.maximum(force, 0), np.maximum(-force, 0)
    regenerated = np.minimum(braking, most("reg braking"))
    drawn = traction / train["efficiency traction"] - regenerated * train["efficiency reg brake"]
    limit = np.minimum(limits[np.searchsorted(limit_starts, middle) - 1], train["max speed"])
    return Replay(
        energy_kwh=drawn @ ds / 3.6e6,
        time=np.sum(2 * ds / (at_edges[1:] + at_edges[:-1])),
        step_force=np.bincount(step, force * ds, len(position) - 1) / np.diff(position),
        overspeed=np.max(np.maximum(at_edges[1:], at_edges[:-1]) - limit),
        traction_use=np.max(traction / most("traction")),
        brake_use=np.max(braking / (most("reg braking") + train.get("max pn braking force", np.inf))),
        deceleration_use=np.max(-acceleration) / train.get("max deceleration", np.inf),
        stops=track["stops"]["values"],
    )


def _rows(table, name):
    starts, values = np.array(table["values"], float).T
    return starts * TO_SI[table["units"]["position"]], values * TO_SI[table["units"][name]]


def _curves(track, places):
    """Röckl's resistance. Along a clothoid, the signed curvature is linear in position."""
    if "curvatures" not in track:
        return 0.0
    starts, first, last = np.array([[float(x) for x in row] for row in track["curvatures"]["values"]]).T
    lengths = np.diff(starts, append=track["stops"]["values"][-1])
    row = np.searchsorted(starts, places) - 1
    share = (places - starts[row]) / lengths[row]
    k = np.abs((1 - share) / first[row] + share / last[row])
    return np.where(k <= 1 / 300, 0.5 * k / (1 - 30 * k), 0.65 * k / (1 - 55 * k))
