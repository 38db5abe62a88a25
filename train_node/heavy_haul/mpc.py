"""Zhang and Zhuan's receding horizon: each period, estimate the virtual cars, look ahead, and apply one move."""

import numpy as np

from railcab_core.messages.plant import Note
from railcab_core.messages.setup import VehicleSetup
from train_node.heavy_haul.chain import Array, Chain
from train_node.heavy_haul.groups import fixed_fences
from train_node.heavy_haul.law import Situation
from train_node.heavy_haul.linear import MN, discretise, virtual_cars
from train_node.heavy_haul.observer import Observer
from train_node.heavy_haul.parameters import Mpc
from train_node.heavy_haul.programme import Outlook, Programme, Unsolved

OBSERVER_PERIOD = (
    2.0  # s at most; assumed. At the paper's 20 s, the chain's swaying passes for a change of speed
)
LOAD_SAMPLES = (1 / 6, 1 / 2, 5 / 6)  # of a period's distance, where its mean load is taken


class RecedingHorizon:
    def __init__(self, chain: Chain, setup: VehicleSetup, parameters: Mpc) -> None:
        self._chain = chain
        self._parameters = parameters
        self.fences = fixed_fences(chain.consist, parameters.fence)
        self._firsts = np.array(self.fences)
        self._group = self._firsts.searchsorted(np.arange(chain.count), "right") - 1
        self._ticks = max(1, setup.site.ticks(parameters.period))
        self._period = self._ticks * setup.site.step
        masses = virtual_cars(chain, self.fences)
        self._mass = masses.mass
        a, b = discretise(masses, self._period)
        changes = self._sums(chain.rate * self._period)
        self._programme = Programme(a, b, masses.mass, chain.locomotive[self._firsts], changes, parameters)
        most = max(1, setup.site.ticks(OBSERVER_PERIOD))
        self._sample_ticks = max(n for n in range(1, most + 1) if self._ticks % n == 0)
        sample = self._sample_ticks * setup.site.step
        self.observer = Observer(*discretise(masses, sample), masses.mass, sample)
        self._due = self._sample_due = 0
        self._applied: list[Array] = []  # in each tick since the last sample
        self._sampled_at = 0.0
        self._efforts: Array | None = None
        self._failing = False

    def efforts(self, now: Situation) -> Array | None:
        tick = now.view.tick
        self._applied.append(now.applied)
        if now.fresh or tick >= self._sample_due:
            self._estimate(now)
            self._sample_due, self._applied = tick + self._sample_ticks, []
            self._sampled_at = now.view.position
            if now.fresh or tick >= self._due:
                self._due, self._efforts = tick + self._ticks, self._move(now)
        return self._efforts

    def _sums(self, forces: Array) -> Array:
        """Newtons on each car as MN on each virtual car."""
        return np.add.reduceat(forces, self._firsts, axis=-1) / MN

    def _speed(self) -> float:
        return max(0.0, float(self.observer.state[: len(self._mass)] @ self._mass) / self._chain.total_mass)

    def _estimate(self, now: Situation) -> None:
        chain, position = self._chain, now.view.position
        speeds = [speed for speed in now.cars.locomotive_speeds if speed is not None]
        if now.fresh:
            speed = sum(speeds) / len(speeds)  # the leading locomotive cannot be cut off
            forces = chain.steady_forces(now.applied, chain.loads(position, speed))
            self.observer.start(speed, forces[self._firsts[1:] - 1] / MN)
            return
        loads = chain.loads((self._sampled_at + position) / 2.0, self._speed())
        self.observer.predict(self._sums(sum(self._applied) / len(self._applied) - loads))
        self.observer.correct(self._group[chain.locomotive & now.obeying].tolist(), speeds)

    def _move(self, now: Situation) -> Array | None:
        try:
            moves = self._programme.solve(self.observer.state, self._sums(now.applied), self._outlook(now))
        except Unsolved as error:
            # Holding the last efforts, as the paper does, could pull on into a lower limit.
            if not self._failing:
                now.view.notes.append(Note("fallback", f"the speed loop drives, as a solve failed: {error}"))
            self._failing = True
            return None
        if self._failing:
            now.view.notes.append(Note("fallback", "a solve succeeded, and mpc drives again"))
        self._failing = False
        wanted = moves[0][self._group]
        capacity = np.where(wanted > 0.0, now.upper, -now.lower)
        efforts: Array = wanted * capacity / np.maximum(self._sums(capacity)[self._group], 1e-12)
        return efforts

    def _outlook(self, now: Situation) -> Outlook:
        """The track ahead, for a train that follows its reference as closely as its power allows."""
        chain, period, view, moves = self._chain, self._period, now.view, self._parameters.moves
        speed = self._speed()
        position, aim, drag = view.position, now.setpoint.speed, self.observer.drag * chain.mass
        speeds, loads, bounds = [], [], []
        for index in range(self._parameters.horizon):
            load = chain.loads(position + speed * period / 2.0, speed) + drag
            slowest, fastest = (
                max(0.0, speed + period * float((bound - load).sum()) / chain.total_mass)
                for bound in chain.bounds(speed, now.obeying)
            )
            last, reached = aim, speed
            for _ in range(2):  # the reference depends on the place, and the place on the reference
                run = period * (speed + reached) / 2.0
                wanted = now.reference.after(period, last, position + run, reached, view).speed
                # Speed is linear between samples, so each keeps to the limits of the periods on both sides.
                aim = min(wanted, now.reference.limit(position, position + run + period * reached))
                reached = min(max(aim, slowest), fastest)
            speeds.append(aim)
            if index < self._parameters.loaded_periods:
                samples = [chain.loads(position + at * run, run / period) for at in LOAD_SAMPLES]
                loads.append(sum(samples) / len(samples) + drag)
            if index < moves:
                bounds.append(chain.bounds(run / period, now.obeying))
            position, speed = position + run, reached
        lower, upper = self._sums(np.array(bounds)).swapaxes(0, 1)
        return Outlook(np.array(speeds), self._sums(np.array(loads)), lower, upper)
