import dataclasses

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from railcab.reading.errors import InputError
from railcab.scenario import load_scenario
from railcab_core.vehicles.heavy_haul import CHOU_XIA
from tests.train_node.heavy_haul.driving import (
    MISMATCH,
    assert_undisturbed,
    built_in,
    figures,
    notes,
    short_run,
)
from train_node.heavy_haul import lqr
from train_node.heavy_haul.gain import NoStableGain, delayed, stable_gain
from train_node.heavy_haul.groups import adaptive_fences
from train_node.heavy_haul.linear import Masses, discretise


@pytest.mark.parametrize("seed", range(5))
def test_the_gain_is_scipys(seed):
    chance, n = np.random.default_rng(seed), 12
    masses = Masses(chance.uniform(1e5, 4e5, n), chance.uniform(1e7, 8e7, n - 1), np.full(n - 1, 1.5e6))
    a, b = discretise(masses, 0.5)
    a, b = delayed(a, b @ np.eye(3).repeat(4, axis=0), seed % 3)
    q, r = np.ones(len(a)), chance.uniform(10, 500, 3)
    cost = solve_discrete_are(a, b, np.diag(q), np.diag(r))
    expected = np.linalg.solve(np.diag(r) + b.T @ cost @ b, b.T @ cost @ a)
    assert stable_gain(a, b, q, r) == pytest.approx(expected, abs=1e-8)


def test_a_delayed_input_acts_that_many_periods_late():
    a, b = delayed(np.array([[1.0]]), np.array([[2.0]]), 2)
    assert [(np.linalg.matrix_power(a, k) @ b)[0, 0] for k in range(4)] == [0, 0, 2, 2]


@pytest.mark.parametrize(("pole", "reach", "weight"), [(1.1, 0, 1), (1, 0, 1), (1, 1, 0)])
def test_a_gain_that_leaves_a_pole_unstable_is_refused(pole, reach, weight):
    with pytest.raises(NoStableGain):
        stable_gain(np.diag([pole, 0.5]), np.array([[reach], [1.0]]), np.array([weight, 1.0]), np.ones(1))


def test_the_speed_loop_drives_without_a_stable_gain(monkeypatch):
    monkeypatch.setattr(lqr, "stable_gain", lambda a, b, q, r: stable_gain(a, 0 * b, q, r))
    result = short_run("lqr", 60, target_speed=11)
    assert len(notes(result, "fallback")) == 1
    assert result.trace.speed.iloc[-1] == pytest.approx(11, abs=0.05)


def test_fences_stand_where_the_kind_the_slope_or_the_curve_changes():
    slopes = [0.0] * 10 + [0.004] * 10 + [0.008] * 36  # the first change is under the threshold
    curvatures = [0.0] * 40 + [1 / 300] * 16
    assert adaptive_fences(CHOU_XIA, slopes, curvatures) == (0, 4, 20, 40, 54)


def test_fences_never_outnumber_the_channels():
    chance = np.random.default_rng(2)
    for channels in range(3, 33):
        consist = dataclasses.replace(CHOU_XIA, channels=channels)
        fences = adaptive_fences(consist, chance.uniform(-0.01, 0.01, 56), chance.uniform(0, 1 / 300, 56))
        assert {0, 4, 54} <= set(fences) and len(fences) <= channels


@pytest.mark.usefixtures("signalling_must_be_idle")
def test_it_tracks_eight_times_better_than_the_open_loop_on_a_heavier_train():
    runs = [built_in("heavy-haul-lqr", mismatch=MISMATCH, controller=name) for name in ("lqr", "open_loop")]
    for result in runs:
        assert_undisturbed(result)
    closed, opened = (figures(result)["mean_speed_error"] for result in runs)
    assert opened >= 8 * closed > 0


@pytest.mark.parametrize("grouping", [{"fence": 5}, {"adaptive": True}])
def test_groups_that_share_the_feed_forward_lower_the_coupler_forces(grouping):
    def descend(feed_forward):
        result = short_run({"name": "lqr", "feed_forward": feed_forward} | grouping, 60, gradient=-0.01)
        assert_undisturbed(result)
        assert figures(result)["mean_speed_error"] < 0.05
        return figures(result)["mean_coupler_force"]

    assert descend("least_squares") < 0.5 * descend("locomotives")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["controller.fence=1"], "56 groups, and the train has 32 channels. Raise 'fence' to 2"),
        (["controller.fence=5", "controller.adaptive=true"], "either fixed or adaptive"),
        (["controller.adaptive=true", "type.consist.channels=2"], "at least 3 groups"),
    ],
)
def test_groups_that_cannot_be_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("heavy-haul-lqr", overrides=[f"vehicles.train.{setting}" for setting in settings])
