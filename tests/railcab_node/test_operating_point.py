import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from railcab_core.vehicles.sheet import LinearMotor, VehicleType
from railcab_node.operating_point import assign, power_demand, state_need

CAB = VehicleType()


def need(speed, thrust, charge, cab=CAB):
    return state_need(cab, speed, 0.0, thrust, abs(thrust), charge)


def power(setting, speed, thrust):
    return thrust * (0.2 * setting.frequency - speed) - 0.04 * (thrust / (0.13 * setting.current)) ** 2


@settings(derandomize=True, max_examples=200)
@given(st.lists(st.tuples(st.floats(6, 10), st.floats(-1300, 1300), st.floats(0, 1)), min_size=1, max_size=8))
def test_thrust_comes_first(members):
    setting = assign([need(*member) for member in members])
    for speed, thrust, _ in members:
        assert 0.13 * setting.current * 100 >= abs(thrust) - 1e-6
        assert abs(power(setting, speed, thrust)) <= 4000 + 1e-6


@pytest.mark.parametrize("thrust", [700, -700])
def test_the_largest_power_demand_sets_the_frequency(thrust):
    setting = assign([need(8, 300, 1.0), need(8, thrust, 0.8)])
    assert power(setting, 8, thrust) == pytest.approx(power_demand(CAB.motor, 0.8), rel=0.01)


def test_what_freedom_is_left_cuts_the_losses():
    lossy = VehicleType(drive=LinearMotor(secondary_resistance=0.36))
    setting = assign([need(8, thrust, 1.0, lossy) for thrust in (300, 350)])

    def loss(current):
        return 4 * 0.03 * current**2 + sum(0.36 * (f / (0.13 * current)) ** 2 for f in (300, 350))

    assert setting.current == pytest.approx(minimize_scalar(loss, bounds=(20, 100)).x, rel=1e-3)
