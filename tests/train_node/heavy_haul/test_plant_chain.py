"""The chain of masses against closed forms and an independent integrator."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from railcab.world.vehicles.chain import Chain
from railcab_core.vehicles.consist import Car, Consist, Coupler
from railcab_core.vehicles.heavy_haul import CHOU_XIA, ZHANG_ZHUAN


def uniform(masses, coupler):
    return Consist(tuple(Car(mass, 12.0, (0, 0, 0), 1e5, coupler) for mass in masses))


def test_two_masses_answer_a_step_as_a_damped_oscillator():
    first, second, stiffness, damping, pull = 1e5, 3e5, 2e6, 1e5, 4e5
    chain = Chain(uniform([first, second], Coupler(stiffness, damping, travel=1.0)), 10.0)
    reduced = first * second / (first + second)
    decay = damping / (2 * reduced)
    omega = math.sqrt(stiffness / reduced - decay**2)
    settled = pull * second / (first + second) / stiffness
    for t in np.arange(1, 41) * 0.1:
        chain.step(0.1, np.array([pull, 0.0]))
        swing = math.exp(-decay * t) * (math.cos(omega * t) + decay / omega * math.sin(omega * t))
        assert chain.stretch[0] == pytest.approx(settled * (1 - swing), abs=0.03 * settled)
        assert chain.mass @ chain.speed == pytest.approx(10 * (first + second) + pull * t)


def test_the_lowest_mode_has_the_period_of_a_free_chain():
    count, mass, stiffness = 204, 66e3, 10_488e3
    chain = Chain(uniform([mass] * count, Coupler(stiffness, 0.0)), 10.0)
    chain.preload(5e5 * np.sin(np.pi * np.arange(1, count) / count))
    middle = []
    for _ in range(700):
        chain.step(0.1, np.zeros(count))
        middle.append(chain.force[count // 2 - 1])
    omega = 2 * math.sqrt(stiffness / mass) * math.sin(math.pi / (2 * count))
    assert middle == pytest.approx(5e5 * np.cos(omega * 0.1 * np.arange(1, 701)), abs=500)


def test_slack_carries_nothing_and_the_stop_limits_the_travel():
    chain = Chain(uniform([1e5, 1e5], Coupler(1e6, 2e5, slack=0.05, travel=0.1, stop_stiffness=1e8)), 5.0)
    chain.step(0.1, np.array([6e5, 0.0]))
    assert (chain.stretch[0], chain.force[0], chain.speed[1]) == pytest.approx((0.03, 0.0, 5.0))
    for _ in range(200):
        chain.step(0.1, np.array([6e5, 0.0]))
    assert chain.stretch[0] == pytest.approx(0.15 + (3e5 - 1e5) / 1e8, rel=1e-3)


def reference_peak(consist, phases):
    """By Runge–Kutta at 2 ms or less, with the coupler's law written out afresh."""
    mass = np.array([car.mass for car in consist.cars])
    k, c, slack, travel, stop = np.array(
        [
            (x.stiffness, x.damping, x.slack, x.travel, x.stop_stiffness)
            for x in (car.coupler for car in consist.cars[:-1])
        ]
    ).T

    def force(state):
        stretch, opening = state[len(mass) :], -np.diff(state[: len(mass)])
        gear = np.abs(stretch) - slack
        spring = k * np.clip(gear, 0, travel) + stop * np.maximum(gear - travel, 0)
        return np.sign(stretch) * spring + c * opening * (gear >= 0), opening

    def rates(_, state, applied):
        pull, opening = force(state)
        return np.concatenate(((applied - np.diff(pull, prepend=0, append=0)) / mass, opening))

    state, peak = np.zeros(2 * len(mass) - 1), 0.0
    for seconds, applied in phases:
        path = solve_ivp(rates, (0, seconds), state, "RK23", args=(applied,), max_step=0.002, rtol=1e-4).y
        state, peak = path[:, -1], max(peak, *(np.abs(force(s)[0]).max() for s in path.T))
    return peak


@pytest.mark.parametrize("slack", [0.0, 0.0125])
@pytest.mark.parametrize("consist", [CHOU_XIA, ZHANG_ZHUAN], ids=["chou-xia", "zhang-zhuan"])
def test_peak_force_is_within_one_percent_of_a_fine_reference(consist, slack):
    cars = tuple(replace(car, coupler=replace(car.coupler, slack=slack)) for car in consist.cars)
    consist = replace(consist, cars=cars)
    locomotives = np.array([car.locomotive for car in cars])
    phases = [(2.0, 250e3 * locomotives), (3.0, -360e3 * locomotives)]  # steps, harsher than any rate limit
    chain = Chain(consist, 15.0)
    for seconds, applied in phases:
        for _ in range(round(seconds / 0.1)):
            chain.step(0.1, applied)
    assert chain.peak == pytest.approx(reference_peak(consist, phases), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_brakes_stop_any_chain_without_reversing_and_energy_is_kept(seed):
    random = np.random.default_rng(seed)
    masses = random.uniform(2e4, 4e5, random.integers(2, 20))
    chain = Chain(uniform(masses, Coupler(1e7, 1e6, slack=0.01 * (seed % 2))), 2.0)
    brakes = -masses * random.uniform(0.2, 1.5, len(masses))
    for _ in range(150):
        before = chain.moved
        chain.step(0.1, brakes)
        assert (chain.moved >= before).all()
    assert not chain.speed.any()
    spent = -brakes @ chain.moved - chain.spared + chain.damped + chain.stored()
    assert spent == pytest.approx(masses.sum() * 2.0**2 / 2, rel=1e-4)
