"""Masses joined by couplers, moved by the trapezoidal rule. No mass runs backwards.

A coupler's force is piecewise linear: nothing within the slack, spring and damper in the draft gear, and a
stiffer spring at the stop. Within one piece a step is a single tridiagonal solve, stable at any length. A step
in which a coupler changes piece, or the forces bend sharply, is halved.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from railcab_core.vehicles.consist import Consist

Floats: TypeAlias = NDArray[np.float64]

HALVINGS = 6  # of one step, at most
BEND = 0.02  # of the peak so far, by which a force may leave its straight line within a step
SMALL_FORCE = 1e5  # N; a lower peak counts as this


@cache
def _solver() -> Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats, int]]:
    """LAPACK's, for a symmetric tridiagonal system. SciPy is slow to import, and cabs do without it."""
    from scipy.linalg.lapack import dptsv

    solve: Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats, int]] = dptsv
    return solve


class Chain:
    def __init__(self, consist: Consist, speed: float) -> None:
        _solver()  # now, so that the first tick is not late
        couplers = [car.coupler for car in consist.cars[:-1]]
        self.mass = np.array([car.mass for car in consist.cars])
        self._stiffness = np.array([c.stiffness for c in couplers])
        self._damping = np.array([c.damping for c in couplers])
        self._slack = np.array([c.slack for c in couplers])
        self._reach = np.array([c.slack + c.travel for c in couplers])
        self._extra = np.array([c.stop_stiffness - c.stiffness for c in couplers])
        self._has_slack = bool(self._slack.any())
        self._shortest_reach = float(self._reach.min())
        self.speed = np.full(len(self.mass), speed)
        self.moved = np.zeros(len(self.mass))
        self.stretch = np.zeros(len(couplers))
        self.force = np.zeros(len(couplers))
        self.low, self.high = self.force.copy(), self.force.copy()  # since `take_extremes`
        self.peak = 0.0
        self.damped = 0.0  # J
        self.spared = 0.0  # J that the applied forces would have taken from masses that had already stopped
        self._trend = np.zeros(len(couplers))  # N/s
        self._pieces: NDArray[np.float64] | None = None

    def preload(self, force: Floats) -> None:
        """Stretch the couplers so that they carry `force` at rest."""
        size = np.abs(force)
        beyond = np.maximum(size - self._stiffness * (self._reach - self._slack), 0.0)
        gear = (size - beyond) / self._stiffness + beyond / (self._stiffness + self._extra)
        self.stretch = np.sign(force) * (self._slack + gear)
        self.force, self.low, self.high = force, force.copy(), force.copy()
        self.peak = float(size.max())
        self._pieces = self._classify(self.stretch)

    def take_extremes(self) -> tuple[Floats, Floats]:
        extremes = self.low, self.high
        self.low, self.high = self.force.copy(), self.force.copy()
        return extremes

    def stored(self) -> float:
        """Joules in the springs."""
        size = np.abs(self.stretch)
        gear, stop = np.maximum(size - self._slack, 0.0), np.maximum(size - self._reach, 0.0)
        return float((self._stiffness * gear**2 + self._extra * stop**2).sum()) / 2

    def step(self, duration: float, applied: Floats, halvings: int = HALVINGS) -> None:
        """Move under constant `applied` forces."""
        half = duration / 2
        opening = self.speed[:-1] - self.speed[1:]
        pieces = self._pieces if halvings else self._classify(self.stretch + half * opening)
        stiffness, damping, spring = self._law(self.stretch, pieces)
        mean, reaction = self._mean_speeds(half, applied, spring, half * (half * stiffness + damping))
        mean_opening = mean[:-1] - mean[1:]
        stretch = self.stretch + duration * mean_opening
        after = self._classify(stretch)
        _, damping_after, spring = self._law(stretch, after)
        force = spring + damping_after * (2 * mean_opening - opening)
        change = force - self.force
        if halvings and (
            not _same(pieces, after)
            or np.abs(change - duration * self._trend).max() > BEND * max(self.peak, SMALL_FORCE)
        ):
            self.step(half, applied, halvings - 1)
            self.step(half, applied, halvings - 1)
            return
        self.speed = 2 * mean - self.speed
        self.moved = self.moved + duration * mean
        self.stretch, self.force, self._pieces, self._trend = stretch, force, after, change / duration
        self.damped += duration * float((damping * mean_opening) @ mean_opening)
        self.spared += 2 * reaction
        np.minimum(self.low, force, out=self.low)
        np.maximum(self.high, force, out=self.high)
        self.peak = max(self.peak, float(np.abs(force).max()))

    def _classify(self, stretch: Floats) -> Floats | None:
        """Each coupler's piece: 0 in the slack, ±1 in the gear, ±2 at a stop. None if the chain is linear."""
        size = np.abs(stretch)
        if not self._has_slack and size.max() <= self._shortest_reach:
            return None
        side = np.where((self._slack > 0.0) | (size > self._reach), np.copysign(1.0, stretch), 1.0)
        pieces: Floats = side * (size >= self._slack) * (1.0 + (size > self._reach))
        return pieces if self._has_slack or (pieces != 1.0).any() else None

    def _law(self, stretch: Floats, pieces: Floats | None) -> tuple[Floats, Floats, Floats]:
        """The stiffness, the damping and the spring's force, on the given pieces."""
        if pieces is None:
            return self._stiffness, self._damping, self._stiffness * stretch
        side, touching = np.sign(pieces), pieces != 0.0
        gear, stop = self._stiffness * touching, self._extra * (np.abs(pieces) == 2.0)
        spring = gear * (stretch - side * self._slack) + stop * (stretch - side * self._reach)
        return gear + stop, self._damping * touching, spring

    def _mean_speeds(self, half: float, applied: Floats, spring: Floats, tie: Floats) -> tuple[Floats, float]:
        """The speeds halfway through a step, and the work done by then in keeping masses from reversing."""
        momentum = self.mass * self.speed + half * applied
        pull = half * spring
        momentum[:-1] -= pull
        momentum[1:] += pull
        diagonal = self.mass.copy()
        diagonal[:-1] += tie
        diagonal[1:] += tie
        mean: Floats = _solver()(diagonal, -tie, momentum)[2]
        floor = self.speed / 2
        held = mean < floor
        reaction = 0.0
        # The matrix is an M-matrix, so masses only ever leave the held set, and this ends.
        while held.any():
            known = floor * held
            right = momentum.copy()
            right[:-1] += tie * known[1:]
            right[1:] += tie * known[:-1]
            free = _solver()(diagonal, -tie * ~(held[:-1] | held[1:]), right)[2]
            mean = np.where(held, floor, np.maximum(free, floor))
            impulse = diagonal * mean - momentum
            impulse[:-1] -= tie * mean[1:]
            impulse[1:] -= tie * mean[:-1]
            reaction = float((impulse * known).sum())
            released = held & (impulse < 0.0)
            if not released.any():
                break
            held &= ~released
        return mean, reaction


def _same(pieces: Floats | None, others: Floats | None) -> bool:
    if pieces is None or others is None:
        return pieces is others
    return bool((pieces == others).all())
