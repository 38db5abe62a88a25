"""The plant against closed forms and the paper's figures."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import railcab
from railcab.scenario import builtin_names
from railcab_core.vehicles.sheet import VehicleType
from tests.simulation import cab, column, form, line, rows, simulate


@pytest.fixture(scope="module", params=["convoy", "approach", "radio-loss", "low-charge", "leader-failure"])
def builtin(request):
    assert request.param in builtin_names()
    return railcab.run(request.param, mode="inproc")


def test_builtin_scenarios_pass_within_the_papers_limits(builtin):
    trace = builtin.trace
    assert builtin.summary["verdict"] == "pass"
    assert trace.thrust.abs().max() <= 1300
    assert trace.transfer_power.abs().max() <= 4000
    assert trace.speed.between(0, 10.01).all()
    assert (trace.brake_force - trace.thrust.clip(upper=0)).max() <= 1625 * 2.2 + 1e-6


def test_the_energy_balance_closes(builtin):
    energy = builtin.summary["energy"]
    assert energy["supply_mj"] > 0.01
    assert energy["residual"] < 0.005


def test_the_motor_equations_hold_in_the_trace(builtin):
    pulling = builtin.trace[builtin.trace.thrust.abs() > 1]
    assert np.allclose(
        pulling.speed, 0.2 * (pulling.stator_frequency - pulling.secondary_frequency), atol=0.05
    )
    ideal = 0.13 * pulling.stator_current * pulling.secondary_current
    assert np.isclose(pulling.thrust, ideal).mean() > 0.99  # less where a cab overhangs the live sections
    induced = pulling.thrust * (0.2 * pulling.stator_frequency - pulling.speed)
    assert np.allclose(pulling.transfer_power, induced - 0.04 * pulling.secondary_current**2, atol=1e-6)


def test_charge_follows_from_the_transferred_power():
    a = rows(
        simulate([cab("a", 10, charge=0.3, target_speed=6)], 40, track=line(gradient=0.03), step=0.01), "a"
    )
    stored = (a.transfer_power.iloc[:-1] - 200).sum() * 0.01
    assert (a.charge.iloc[-1] - 0.3) * 1.8e6 == pytest.approx(stored, rel=0.005)
    assert stored > 40_000


def test_a_lone_cab_accelerates_at_the_papers_rate():
    a = rows(simulate([cab("a", 10, target_speed=10)], 25), "a")
    assert a.thrust.max() == pytest.approx(1300)
    assert 0.75 < a.acceleration.max() < 0.8
    assert a.speed.iloc[-1] == pytest.approx(10, abs=0.03)


@pytest.mark.parametrize("step", [0.005, 0.03, 0.1])
def test_the_mechanical_stop_from_full_speed(step):
    result = simulate([cab("a", 10, 10)], 12, {"at": 3, "do": "emergency_stop", "vehicle": "a"}, step=step)
    a = rows(result, "a", 3 - 1e-9)
    v, braking, drag = a.speed.iloc[0], 2.2 + 0.002 * 9.81, 0.42 / 1625
    exact = 0.1 * v + math.log(1 + drag * v * v / braking) / (2 * drag)
    assert a.position.iloc[-1] - a.position.iloc[0] == pytest.approx(exact, abs=0.02)
    assert exact < 25
    assert a.speed.iloc[-1] == 0


def test_coasting_uphill_matches_an_ode_solver_and_never_rolls_back():
    silence = {"at": 0, "do": "radio_loss"}  # the stator never comes on
    a = rows(simulate([cab("a", 10, 8)], 30, silence, track=line(gradient=0.04, radius=100)), "a")
    slope = 9.81 * (0.04 + 0.002 + 0.1 / 100)
    exact = solve_ivp(lambda t, y: [y[1], -slope - 0.42 / 1625 * y[1] ** 2], (0, 15), [10, 8], rtol=1e-9)
    assert a[a.t == 15].position.item() == pytest.approx(exact.y[0, -1], abs=0.01)
    assert (a.thrust == 0).all()
    assert a.position.is_monotonic_increasing
    assert a.speed.iloc[-1] == 0


def test_four_cabs_half_a_length_apart_have_the_wind_tunnels_drag():
    sheet = VehicleType(rolling_resistance=0)
    alone = sheet.resistance(10, 0, None)
    assert (alone + 3 * sheet.resistance(10, 0, 1.7)) / (4 * alone) == pytest.approx(0.62, abs=0.005)


def test_a_follower_needs_less_thrust():
    cabs = column(2, 8, 5)
    result = simulate(cabs, 80, form(cabs))
    assert rows(result, "a", 40).thrust.mean() - rows(result, "b", 40).thrust.mean() == pytest.approx(
        16, abs=2
    )


def test_the_battery_stays_within_its_limits():
    small = {"battery_capacity": 2000}
    result = simulate([cab("a", 10, charge=0.2, target_speed=0, type=small)], 5)
    assert result.trace.charge.iloc[-1] == 0
    assert result.summary["energy"]["auxiliary_mj"] == pytest.approx(400e-6)
    result = simulate([cab("a", 10, charge=1, target_speed=8, type=small)], 10)
    assert result.trace.charge.max() == 1
    assert result.summary["energy"]["dumped_mj"] > 0
    assert result.summary["energy"]["residual"] < 0.005


def test_gaps_are_right_across_the_origin():
    cabs = [cab("a", 2, target_speed=8), cab("b", 452, target_speed=8)]
    result = simulate(cabs, 80, form(cabs), track="paderborn")
    a, b = rows(result, "a"), rows(result, "b")
    assert np.allclose(b.gap, a.position.to_numpy() + 460 - 3.4 - b.position.to_numpy())
    assert np.allclose(a.gap.to_numpy() + b.gap.to_numpy(), 460 - 6.8)
    assert b.position.iloc[-1] > 2 * 460
    assert rows(result, "b", 40).gap.between(0.45, 0.55).all()


def test_results_converge_as_the_step_shrinks():
    def outcome(step):
        summary = railcab.run("convoy", mode="inproc", overrides=[f"step={step}", "duration=55"]).summary
        return summary["min_gap"], sum(v["energy_mj"] for v in summary["vehicles"].values())

    gap, energy = outcome(0.005)
    for step, gap_tolerance, energy_tolerance in [(0.1, 0.1, 0.03), (0.02, 0.03, 0.01)]:
        assert outcome(step) == (
            pytest.approx(gap, abs=gap_tolerance),
            pytest.approx(energy, rel=energy_tolerance),
        )
