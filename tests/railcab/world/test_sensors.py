import pytest

from railcab.runners.host import Host
from railcab.scenario import load_scenario
from railcab.world import World
from railcab_core.onboard.odometry import Odometry
from tests.simulation import cab, line, rows, simulate


def watch(vehicles, duration, track, name="b"):
    """(true body, readings) of one cab at each tick."""
    world = World(load_scenario({"track": track, "vehicles": vehicles, "duration": duration, "step": 0.01}))
    hosts = {node: Host(setup) for node, setup in world.setups.items()}
    while not world.finished:
        inputs = world.sense()
        yield world.bodies[name], inputs[name].readings
        for node, given in inputs.items():
            world.accept(node, hosts[node].step(given))
        world.advance()


@pytest.mark.parametrize(
    ("sensor", "gap", "rate", "bound"),
    [
        ("radar", 80, 1 / 0.06, 0.2),
        ("infrared", 12, 100, 0.12),
        ("infrared", 3, 100, 0.05),
        ("ultrasonic", 3, 20, 0.004),
    ],
)
def test_each_sensor_has_its_rate_and_fills_its_noise_bound(sensor, gap, rate, bound):
    samples = [getattr(r, sensor) for _, r in watch([cab("a", 13.4 + gap), cab("b", 10)], 6, line())]
    errors = [abs(echo.distance - gap) for echo in samples if echo is not None]
    assert len(errors) == pytest.approx(6 * rate, abs=1)
    assert 0.9 * bound < max(errors) <= bound


@pytest.mark.parametrize(("gap", "seen"), [(33, True), (37, False)])
def test_radar_sees_35_m_in_the_ovals_curves(gap, seen):
    _, readings = next(watch([cab("a", 13.4 + gap), cab("b", 10)], 1, line(radius=63)))
    assert (readings.radar.distance is not None) == seen
    assert readings.infrared.distance is None


def test_the_encoder_drifts_and_reference_points_bound_its_error():
    drift = {"encoder_drift": 0.005}
    own = None
    for tick, (body, readings) in enumerate(watch([cab("b", 400, 9, type=drift)], 40, "paderborn")):
        own = own or Odometry(body.type, 0.01, swing=3.0)
        own.update(tick, readings)
        assert abs(own.position - body.position) <= own.position_error < 0.2
    assert abs(400 + own.count - body.position) > 0.3


def test_adding_a_vehicle_does_not_reshuffle_the_others():
    pair = [cab("a", 1040, 5), cab("b", 1032, 5)]
    lossy = {"radio": {"loss": 0.2, "jitter": 0.05}}
    alone = rows(simulate(pair, 10, **lossy), "b")
    assert (
        alone.position.tolist()
        == rows(simulate([*pair, cab("z", 10, 5)], 10, **lossy), "b").position.tolist()
    )
    assert alone.position.tolist() != rows(simulate(pair, 10, seed=99, **lossy), "b").position.tolist()
