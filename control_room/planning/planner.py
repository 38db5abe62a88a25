"""Meeting a trip time: finding the price of time at which the least-cost run takes just that long."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.grid import Grid
from control_room.planning.pulses import without_pulses
from control_room.planning.refinement import refined_course
from control_room.planning.result import Plan, describe
from control_room.planning.trip import PlanError, Trip
from control_room.planning.zones import Zones
from railcab_core.track.layout import Track
from railcab_core.vehicles.stock import Stock

PRICES = 10  # tried together
PRICE_RANGE = (3e-3, 100.0)  # in units of the power that a run at the mean speed might need
GUESS_SPREAD = 1.5  # either way
MOST_ROUNDS = 4
CLOSE_ENOUGH = 0.035  # of the trip time, between the two runs that are then blended
ON_TIME = 0.02  # s
NEARLY_ON_TIME = 0.5  # s
SPLICES = 32
NUDGE = 0.04  # the most by which such a run's e is scaled to put it on time
SLOWEST_TRADE = 1.6  # times the shortest time, where the trade-off ends unless the trip is slower


@dataclass(frozen=True, slots=True)
class _Run:
    price: float
    time: float
    e: Floats


def plan(track: Track, stock: Stock, trip: Trip) -> Plan:
    """The run of least energy that takes `trip.time`, or the fastest. Raises PlanError."""
    corridor = _corridor(track, stock, trip)
    if trip.time is None or trip.time <= corridor.shortest_time + ON_TIME:
        return describe(corridor, corridor.ceiling)
    time, grid = trip.time, Grid(corridor)
    prices = _likely_prices(corridor, grid, time)
    fast, slow = _Run(math.inf, corridor.shortest_time, corridor.ceiling), None
    for _ in range(MOST_ROUNDS):
        for run in _runs(corridor, grid, prices):
            if run.time > time:
                slow = run
                break
            fast = run
        if slow is not None and slow.time - fast.time < CLOSE_ENOUGH * time:
            break
        low = fast.price * PRICE_RANGE[0] if slow is None else slow.price
        prices = np.geomspace(min(fast.price, low * PRICE_RANGE[1] ** 2), low, PRICES + 2)[1:-1]
    if slow is None:  # no more energy can be saved, so the time left is spent by going slower
        return describe(corridor, _capped(corridor, fast.e, time))
    if corridor.zones.least_share and fast.price < math.inf:
        # Blending would fill the gaps between pulses of traction, so change from one price to the other on the way.
        steps = len(corridor.course.length)
        policy = np.arange(steps)[:, None] >= np.linspace(0, steps, SPLICES)
        runs = grid.runs(np.array([slow.price, fast.price]), np.hstack([policy, ~policy]).astype(np.intp))
        best = min(runs, key=lambda e: abs(corridor.time(e) - time))
        if abs(corridor.time(best) / time - 1.0) < NUDGE / 4:
            nudged = _meet(
                corridor, lambda share: corridor.follow(best * (1.0 + NUDGE * (2 * share - 1))), time
            )
            if abs(corridor.time(nudged) - time) <= NEARLY_ON_TIME:
                return describe(corridor, nudged)
    slower, difference = slow.e, fast.e - slow.e
    return describe(
        corridor, _meet(corridor, lambda share: corridor.follow(slower + share * difference), time)
    )


def steady_plan(track: Track, stock: Stock, trip: Trip) -> Plan:
    """The run that takes `trip.time` at one speed, wherever the limits and the vehicle allow. Raises PlanError."""
    corridor = _corridor(track, stock, trip)
    return describe(corridor, _capped(corridor, corridor.ceiling, trip.time or 0.0))


def trade_off(track: Track, stock: Stock, trip: Trip) -> list[tuple[float, float]]:
    """(seconds, joules) of least-energy runs, from the fastest to well beyond `trip.time`. Raises PlanError."""
    corridor = _corridor(track, stock, trip)
    longest = max(SLOWEST_TRADE * corridor.shortest_time, 1.2 * (trip.time or 0.0))
    prices = _first_prices(corridor)
    between = [np.geomspace(high, low, 3, endpoint=False) for high, low in pairwise(prices)]
    runs = [corridor.ceiling, *(run.e for run in _runs(corridor, Grid(corridor), np.concatenate(between)))]
    curve: list[tuple[float, float]] = []
    for time, energy in sorted((p.running_time, p.energy) for p in (describe(corridor, e) for e in runs)):
        if not curve or (energy < curve[-1][1] and curve[-1][0] < longest):
            curve.append((time, energy))
    return curve


def _corridor(track: Track, stock: Stock, trip: Trip) -> Corridor:
    zones = Zones(stock, trip)
    corridor = Corridor(refined_course(track, zones, trip), zones, trip)
    if trip.time is not None and not trip.time >= corridor.shortest_time - ON_TIME:
        shortest = math.ceil(corridor.shortest_time * 10) / 10  # up, so that this very figure is accepted
        message = f"{trip.time:g} s is too short. The shortest possible time is {shortest:.1f} s."
        raise PlanError(message, shortest_time=corridor.shortest_time)
    return corridor


def _first_prices(corridor: Corridor) -> Floats:
    """Dearest first."""
    stock, speed, course = corridor.zones.stock, corridor.mean_speed, corridor.course
    starting = corridor.zones.mass * speed**2 / 2 * (1 + course.halt.sum()) / course.length.sum()
    power = speed * (stock.running_resistance(speed) + starting) / stock.efficiency
    return np.asarray(power * np.geomspace(PRICE_RANGE[1], PRICE_RANGE[0], PRICES))


def _likely_prices(corridor: Corridor, grid: Grid, time: float) -> Floats:
    prices = _first_prices(corridor)
    times = np.maximum.accumulate(grid.times(prices))
    guess = math.exp(np.interp(time, times, np.log(prices[1:] * prices[:-1]) / 2))
    return guess * np.geomspace(GUESS_SPREAD, 1.0 / GUESS_SPREAD, PRICES)


def _runs(corridor: Corridor, grid: Grid, prices: Floats) -> list[_Run]:
    runs = list(grid.runs(prices))
    if not corridor.zones.least_share:  # a band needs its pulses
        runs = [without_pulses(corridor, e, price) for price, e in zip(prices.tolist(), runs, strict=True)]
    return [_Run(price, corridor.time(e), e) for price, e in zip(prices.tolist(), runs, strict=True)]


def _capped(corridor: Corridor, e: Floats, time: float) -> Floats:
    top = float(e.max())
    return _meet(corridor, lambda share: corridor.follow(np.minimum(e, share**2 * top)), time)


def _meet(corridor: Corridor, family: Callable[[float], Floats], time: float) -> Floats:
    """The run of `family` that takes `time`. They get faster from 0 to 1."""
    low, high, run = 0.0, 1.0, family(0.0)
    if (longest := corridor.time(run)) < time - NEARLY_ON_TIME:
        raise PlanError(
            f"{time:g} s is too long for these end speeds. The longest possible time is {longest:.1f} s."
        )
    if longest <= time + ON_TIME:
        return run
    run = family(1.0)
    if (shortest := corridor.time(run)) >= time - ON_TIME:
        return run
    # The Illinois rule, on 1/time, which is nearly linear in either family.
    below, above, side = 1.0 / longest - 1.0 / time, 1.0 / shortest - 1.0 / time, 0
    while high - low > 1e-12 and abs(corridor.time(run) - time) > ON_TIME:
        share = low + (high - low) * below / (below - above)
        run = family(share)
        error = 1.0 / corridor.time(run) - 1.0 / time
        if error < 0.0:
            low, below, above, side = share, error, above / (2 if side < 0 else 1), -1
        else:
            high, above, below, side = share, error, below / (2 if side > 0 else 1), 1
    return run
