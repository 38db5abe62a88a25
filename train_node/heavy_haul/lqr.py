"""Chou and Xia's regulator: u = u₀ − S·K·(x − x₀), about the open loop's efforts u₀ and steady state x₀.

S spreads each signal over the cars that share it. The gain is designed for the sampling and the actuator delay.
"""

from functools import lru_cache

import numpy as np
from scipy.optimize import lsq_linear

from railcab_core.messages.plant import Note
from railcab_core.messages.setup import VehicleSetup
from train_node.heavy_haul.chain import Array, Chain, Mask
from train_node.heavy_haul.gain import NoStableGain, delayed, stable_gain
from train_node.heavy_haul.groups import (
    CURVATURE_THRESHOLD,
    SLOPE_THRESHOLD,
    Fences,
    adaptive_fences,
    fixed_fences,
    kind_fences,
    spans,
)
from train_node.heavy_haul.law import Situation
from train_node.heavy_haul.linear import MN, Masses, discretise
from train_node.heavy_haul.open_loop import FeedForward
from train_node.heavy_haul.parameters import Lqr

EFFORT_UNIT = 1e5  # N, to which `effort_weight` refers
KEPT_GAINS = 64
TOTAL_WEIGHT = 100.0  # of the error in the whole train's force against one coupler's force; assumed


class Regulator:
    def __init__(self, chain: Chain, setup: VehicleSetup, parameters: Lqr) -> None:
        self._chain = chain
        self._parameters = parameters
        self._ticks = max(1, setup.site.ticks(parameters.period))
        period = self._ticks * setup.site.step
        self._delay = round(setup.own.type.actuator_delay / period)
        self._a, self._b = discretise(Masses(chain.mass, chain.stiffness, chain.damping), period)
        self._open_loop = FeedForward(chain)
        self._design = lru_cache(KEPT_GAINS)(self._design_anew)
        self.fences = kind_fences(chain.consist)
        if parameters.fence:
            self.fences = fixed_fences(chain.consist, parameters.fence)
        self._fenced_at: tuple[float, float] | None = None  # the median slope and curvature
        self._loop: tuple[Array, Array] | None = None  # S and K
        self._underway: Array = np.zeros((self._delay, chain.count))  # corrections that have yet to act
        self._due = 0
        self._efforts: Array | None = None

    def efforts(self, now: Situation) -> Array | None:
        if now.fresh:
            self._loop, self._due = None, now.view.tick
            self._underway = np.zeros_like(self._underway)
        if now.view.tick >= self._due:
            self._due = now.view.tick + self._ticks
            fences = self._refence(now.front) if self._parameters.adaptive else self.fences
            if now.fresh or fences != self.fences:
                self._adopt(fences, now)
            self._efforts = None if self._loop is None else self._regulate(now, *self._loop)
        return self._efforts

    def _refence(self, front: float) -> Fences:
        slopes, curvatures = self._chain.track_under(front)
        slope, curvature = float(np.median(slopes)), float(np.median(curvatures))
        if (
            self._fenced_at is not None
            and abs(slope - self._fenced_at[0]) <= SLOPE_THRESHOLD
            and abs(curvature - self._fenced_at[1]) <= CURVATURE_THRESHOLD
        ):
            return self.fences
        self._fenced_at = slope, curvature
        return adaptive_fences(self._chain.consist, slopes.tolist(), curvatures.tolist())

    def _adopt(self, fences: Fences, now: Situation) -> None:
        try:
            self._loop, self.fences = self._design(fences, tuple(now.obeying.tolist())), fences
        except NoStableGain as error:
            instead = "the speed loop drives" if self._loop is None else "the last fences stay"
            now.view.notes.append(Note("fallback", f"a gain is refused, as {error}: {instead}"))

    def _design_anew(self, fences: Fences, obeying: tuple[bool, ...]) -> tuple[Array, Array]:
        chain, weights = self._chain, self._parameters
        spread = self._spread(fences, np.array(obeying))
        a, b = delayed(self._a, self._b @ spread, self._delay)
        q = np.zeros(len(a))
        q[: chain.count], q[chain.count : len(self._a)] = weights.speed_weight, weights.force_weight
        return spread, stable_gain(a, b, q, weights.effort_weight * (MN / EFFORT_UNIT) ** 2 * spread.sum(0))

    def _spread(self, fences: Fences, obeying: Mask) -> Array:
        chain, cars = self._chain, np.arange(self._chain.count)
        groups = [chain.locomotive, ~chain.locomotive]
        if self._parameters.fence or self._parameters.adaptive:
            groups = [np.isin(cars, span) for span in spans(fences, chain.count)]
        members = np.array(groups).T & obeying[:, None]
        return np.array(members[:, members.any(0)], np.float64)

    def _regulate(self, now: Situation, spread: Array, gain: Array) -> Array:
        chain = self._chain
        loads = chain.loads(now.front, now.setpoint.speed)
        planned = self._open_loop.efforts(now)
        if self._parameters.feed_forward == "least_squares":
            planned = least_force_efforts(chain, spread, float(planned.sum()), loads, now.lower, now.upper)
        stretches = np.array(now.cars.stretches)
        forces = chain.stiffness * (stretches - stretches.clip(-chain.slack, chain.slack))
        error = np.concatenate(
            [
                np.array(now.cars.speeds) - now.setpoint.speed,
                (forces - chain.steady_forces(planned, loads)) / MN,
                (self._underway @ spread / spread.sum(0)).ravel() / MN,
            ]
        )
        efforts: Array = (planned - MN * spread @ (gain @ error)).clip(now.lower, now.upper)
        self._underway = np.vstack([self._underway, efforts - planned])[1:]
        return efforts


def least_force_efforts(
    chain: Chain, spread: Array, total: float, loads: Array, lower: Array, upper: Array
) -> Array:
    """The groups' efforts that add up to `total` with the least sum of squared steady coupler forces."""
    # A group's cars each give the same fraction of their range, so that unlike cars keep within their bounds.
    ranges = spread * (upper - lower)[:, None] / MN
    needed = (loads + chain.mass * (total - loads.sum()) / chain.total_mass - lower) / MN
    weights = np.append(np.ones(chain.count - 1), TOTAL_WEIGHT)
    fit = lsq_linear(weights[:, None] * ranges.cumsum(0), weights * needed.cumsum(), (0.0, 1.0), "bvls")
    efforts: Array = lower + MN * ranges @ fit.x
    return efforts
