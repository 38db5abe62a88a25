import numpy as np
import pytest
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from railcab.reading.errors import InputError
from railcab.scenario import load_scenario
from railcab_core.track.layout import Segment, Track
from railcab_core.vehicles.heavy_haul import ZHANG_ZHUAN
from tests.train_node.heavy_haul.driving import (
    MISMATCH,
    assert_undisturbed,
    built_in,
    figures,
    notes,
    short_run,
)
from train_node.heavy_haul.chain import Chain
from train_node.heavy_haul.groups import fixed_fences
from train_node.heavy_haul.linear import Masses, discretise, virtual_cars
from train_node.heavy_haul.observer import Observer
from train_node.heavy_haul.parameters import Mpc
from train_node.heavy_haul.programme import Outlook, Programme, Unsolved

CHAIN = Chain(ZHANG_ZHUAN, Track(segments=(Segment(length=1000.0),), loop=False), 9.81)
THREE = Masses(np.array([3e5, 2e6, 2e6]), np.array([2e6, 1e6]), np.array([3e5, 2e5]))


def test_two_masses_swing_as_the_closed_form_says():
    a, b = discretise(Masses(np.array([1e5, 3e5]), np.array([1e6]), np.zeros(1)), 20.0)
    omega = np.sqrt(1e6 * (1 / 1e5 + 1 / 3e5))
    assert a[2, 2] == pytest.approx(np.cos(20 * omega))
    assert b[2, 0] == pytest.approx(0.75 * (1 - np.cos(20 * omega)))
    assert b[:2, 0] @ [1e5, 3e5] == pytest.approx(20 * 1e6)


def test_virtual_cars_keep_the_lowest_mode():
    def lowest(fence):
        a, _ = discretise(virtual_cars(CHAIN, fixed_fences(ZHANG_ZHUAN, fence)), 0.01)
        return min((p for p in np.log(np.linalg.eigvals(a) + 0j) / 0.01 if p.imag > 1e-3), key=abs)

    assert len(fixed_fences(ZHANG_ZHUAN, 10)) == 22  # the paper's count
    assert lowest(10).imag == pytest.approx(lowest(1).imag, rel=0.01)
    assert lowest(10).real == pytest.approx(lowest(1).real, rel=0.02)


def test_the_observer_finds_forces_and_drag_from_the_two_ends():
    masses = virtual_cars(CHAIN, fixed_fences(ZHANG_ZHUAN, 10))
    a, b = discretise(masses, 2.0)
    observer, chance = Observer(a, b, masses.mass, 2.0), np.random.default_rng(3)
    observer.start(10.0, np.zeros(21))
    state, worst = np.append(np.full(22, 10.2), 0.3 * np.sin(np.linspace(0, np.pi, 21))), []
    for _ in range(100):
        forces = chance.normal(0, 0.02, 22)
        state = a @ state + b @ (forces - 0.004 * masses.mass / 1e6)
        observer.predict(forces)
        observer.correct([0, 21], state[[0, 21]])
        worst.append(np.abs(observer.state - state).max())
    assert worst[0] > 0.2 and worst[-1] < 0.005
    assert observer.drag == pytest.approx(0.004, rel=0.05)


def problem(changes=np.inf, speed=11.0, **settings):
    parameters = Mpc(horizon=3, moves=2, braking_penalty=5, **settings)
    a, b = discretise(THREE, 20.0)
    programme = Programme(a, b, THREE.mass, np.array([True, False, False]), np.full(3, changes), parameters)
    loads = np.array([[0.01, 0.15, -0.1], [0.01, 0.1, -0.15]])
    outlook = Outlook(np.full(3, speed), loads, np.full((2, 3), -0.4), np.array([[0.5, 0, 0]] * 2))
    return programme, outlook, a, b


@pytest.mark.parametrize(("changes", "force"), [(9.0, 2.0), (0.05, 2.0), (9.0, 0.15)])
def test_the_programme_finds_the_optimum_of_a_simulated_cost(changes, force):
    programme, outlook, a, b = problem(changes, max_coupler_force=force * 1e6)
    start = np.array([10.0, 10.0, 10.0, 0.0, 0.0])

    def states(efforts):
        path = [start]
        for net in [*(efforts.reshape(2, 3) - outlook.loads), np.zeros(3)]:
            path.append(a @ path[-1] + b @ net)
        return np.array(path[1:])

    def cost(efforts):
        path, effort = states(efforts), (efforts.reshape(2, 3) ** 2 @ [1, 5, 5]).sum()
        return (60 * ((path[:, :3] - 11) ** 2).sum() + 10 * (path[:, 3:] ** 2).sum() + 10 * effort) / 100

    def room(efforts):
        path, steps = states(efforts)[:2], np.diff(efforts.reshape(2, 3), axis=0, prepend=0).ravel()
        forces, speeds = path[:, 3:].ravel(), path[:, :3] @ THREE.mass / THREE.mass.sum()
        return np.concatenate([11 - speeds, force - forces, force + forces, changes - steps, changes + steps])

    bounds = list(zip(outlook.lower.ravel(), outlook.upper.ravel(), strict=True))
    best = minimize(cost, np.zeros(6), bounds=bounds, constraints={"type": "ineq", "fun": room}, tol=1e-12)
    assert programme.solve(start, np.zeros(3), outlook).ravel() == pytest.approx(best.x, abs=1e-4)


def test_a_held_last_move_is_the_least_squares_answer_for_one_mass():
    a, b = discretise(Masses(np.array([1e7]), np.zeros(0), np.zeros(0)), 20.0)  # 2 m/s for each MN
    parameters = Mpc(horizon=3, moves=1, tail="held")
    programme = Programme(a, b, np.array([1e7]), np.array([True]), np.array([np.inf]), parameters)
    outlook = Outlook(np.full(3, 11.0), np.zeros((3, 1)), np.array([[-1.0]]), np.array([[1.0]]))
    effort = programme.solve(np.array([10.0]), np.zeros(1), outlook)[0, 0]
    assert effort == pytest.approx(60 * (2 + 4 + 6) / (60 * (4 + 16 + 36) + 10 * 3), abs=1e-5)


def test_limits_that_cannot_be_met_give_way():
    programme, outlook, _, _ = problem(speed=2.0, max_coupler_force=1e4)
    moves = programme.solve(np.array([15.0, 15.0, 15.0, 1.0, -1.0]), np.zeros(3), outlook)
    assert moves[0].sum() < -0.7 and (moves >= outlook.lower - 1e-6).all()


def test_a_state_that_is_not_finite_is_a_failed_solve():
    programme, outlook, _, _ = problem()
    with pytest.raises(Unsolved):
        programme.solve(np.full(5, np.nan), np.zeros(3), outlook)


def test_the_speed_loop_drives_when_solves_are_late():
    result = short_run({"name": "mpc", "max_iterations": 1}, 90, target_speed=8)
    (note,) = notes(result, "fallback")
    assert "late" in note and result.summary["verdict"] == "pass"
    assert result.trace.speed.iloc[-1] == pytest.approx(8, abs=0.05)


def test_a_heavier_train_does_not_stay_slow():
    result = short_run("mpc", 200, gradient=0.008, mismatch=MISMATCH)
    assert result.trace.speed.iloc[-1] == pytest.approx(10, abs=0.02)


@pytest.mark.usefixtures("signalling_must_be_idle")
def test_the_braking_penalty_saves_a_tenth_of_the_effort():
    controllers = [{"name": "mpc", "fence": 10, "braking_penalty": penalty} for penalty in (1, 80)]
    runs = [built_in("heavy-haul-mpc", controller=controller) for controller in controllers]
    for result in runs:
        assert_undisturbed(result)
    free, penalised = map(figures, runs)
    assert penalised["effort_mj"] <= 0.9 * free["effort_mj"]
    assert penalised["mean_speed_error"] == pytest.approx(free["mean_speed_error"], abs=0.05)
    assert penalised["peak_coupler_force"] < 2e6


@pytest.mark.parametrize("controller", [{"name": "mpc", "fence": 2, "moves": 2}, {"name": "lqr"}])
def test_blas_threads_do_not_change_a_run(controller):
    def digest(threads):
        with threadpool_limits(threads):
            kind = {
                "name": "zhang-zhuan" if "fence" in controller else "chou-xia",
                "consist": {"channels": 204},
            }
            return short_run(controller, 5, type=kind, position=3000, target_speed=12).summary["digest"]

    assert digest(1) == digest(2)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["fence=1"], "204 groups, and the train has 32 channels. Raise 'fence' to 7, or .* to 204"),
        (["horizon=4"], "6 moves do not fit"),
    ],
)
def test_parameters_that_do_not_suit_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("heavy-haul-mpc", overrides=[f"vehicles.train.controller.{s}" for s in settings])
