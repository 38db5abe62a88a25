"""Chou and Xia's open loop (eq. 5 and 6): U = M·a + Σ loads, at the reference speed."""

import numpy as np

from train_node.heavy_haul.chain import Array, Chain
from train_node.heavy_haul.groups import kind_fences
from train_node.heavy_haul.law import Situation


def share(force: float, chain: Chain, lower: Array, upper: Array) -> Array:
    """Two signals. The locomotives take `force`, and the wagons whatever braking is beyond them."""
    if force >= 0.0:
        return upper * _fraction(force, upper)
    dynamic, pneumatic = lower * chain.locomotive, lower * ~chain.locomotive
    efforts = dynamic * _fraction(force, dynamic)
    return efforts + pneumatic * _fraction(min(0.0, force - float(dynamic.sum())), pneumatic)


def _fraction(force: float, capacities: Array) -> float:
    capacity = float(np.sum(capacities))
    return min(1.0, force / capacity) if capacity else 0.0


class FeedForward:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self.fences = kind_fences(chain.consist)

    def efforts(self, now: Situation) -> Array:
        chain, (speed, acceleration) = self._chain, now.setpoint
        force = chain.total_mass * acceleration + float(chain.loads(now.front, speed).sum())
        return share(force, chain, now.lower, now.upper)
