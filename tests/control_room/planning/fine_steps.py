"""The fastest run by the midpoint rule in steps of half a metre. This imports nothing from the project."""

import math

import numpy as np

STEP = 0.5  # m. Every length must be a multiple of it


def fastest_time(sections, stops, train):
    """Seconds from rest to rest, or None after a stall. A section is (length, gradient, speed limit)."""
    lengths, gradients, limits = np.array(sections).T
    joints = np.append(0.0, np.cumsum(lengths))
    x = np.arange(0.0, joints[-1] + STEP / 2, STEP)
    middle = x[1:] - STEP / 2
    heights = np.append(-1e4 * gradients[0], np.append(0.0, np.cumsum(lengths * gradients)))
    span = 1e-3 if train.gradient_at_head else max(train.length, 1e-3)
    front, rear = (np.interp(middle - back, np.append(-1e4, joints), heights) for back in (0.0, span))
    pulls = (train.mass * train.gravity * (front - rear) / span).tolist()

    top = np.full(len(x), train.max_speed**2 / 2)
    for begin, end, limit in zip(joints, joints[1:], limits, strict=False):
        under = (x >= begin) & (x <= end + train.length)
        top[under] = np.minimum(top[under], limit**2 / 2)
    top[np.isin(x, [*stops, x[-1]])] = 0.0
    braking = train.max_deceleration * x
    top = np.minimum.accumulate((top + braking)[::-1])[::-1] - braking

    table = np.linspace(0.0, 2 * train.max_speed, 40_001)
    thrust = np.minimum(train.max_thrust, (train.max_power or math.inf) / np.maximum(table, 1e-9))
    if train.effort:
        thrust = np.minimum(thrust, np.interp(table, *np.array(train.effort).T))
    net = (thrust - np.polyval(train.resistance[::-1], table)).tolist()
    mass, spacing = train.mass * train.inertia, table[1]

    def acceleration(e, pull):
        row, share = divmod(math.sqrt(2 * max(e, 0.0)) / spacing, 1.0)
        return (net[int(row)] * (1 - share) + net[int(row) + 1] * share - pull) / mass

    e = time = 0.0
    for pull, most in zip(pulls, top[1:].tolist(), strict=True):
        after = e + STEP * acceleration(e + STEP / 2 * acceleration(e, pull), pull)
        if after <= 0.0:
            return None
        after = min(after, max(most, 0.0))
        e, time = after, time + 2 * STEP / (math.sqrt(2 * e) + math.sqrt(2 * after))
    return time
