import pytest

from tests.railcab.world.progress.warned import at, hill, kinds, run, texts
from tests.simulation import cab, column, form, line, rows

DEAD = at(1, "stator_fault", start=0, end=3000)
SINE = at(2, "follow_sine", vehicle="a", speed=9, amplitude=0.3, frequency=0.2)
TRACE = at(0, "follow_trace", vehicle="a", trace={"times": [0, 6, 40], "speeds": [0, 9, 9]})
PAIR = column(2, 5.0, 0.5)


@pytest.mark.parametrize(
    ("vehicles", "events", "track", "told"),
    [
        (
            [cab("a", 50, 5)],
            [DEAD, at(2, "set_speed", vehicle="a", speed=9)],
            line(),
            "stator under it is dead",
        ),
        ([cab("a", 50, 5)], [at(1, "node_crash", node="track"), SINE], line(), "track controller is down"),
        ([cab("a", 50)], [TRACE], line(gradient=0.065), "not 9.0"),
        ([cab("a", 50, 1, target_speed=7)], [], line(gradient=0.079), "too steep"),
        (PAIR, [form(PAIR), DEAD, at(2, "set_speed", vehicle="a", speed=9)], line(), "dead"),
        ([cab("a", 95, 9)], [], hill(0.098), "too steep"),  # the run ends before it stalls
    ],
)
def test_a_vehicle_that_rolls_far_too_slowly_is_told_once(vehicles, events, track, told):
    result = run(vehicles, 38, *events, track=track)
    assert kinds(result) == [("too_slow", "a")]
    assert told in texts(result)


@pytest.mark.parametrize(
    ("vehicles", "track"),
    [
        pytest.param([cab("a", 50, 3, target_speed=9)], line(speed_limit=3), id="a limit"),
        pytest.param([cab("b", 70, 3), cab("a", 50, 3, target_speed=9)], line(), id="one ahead"),
        pytest.param([cab("a", 50, target_speed=9)], line(gradient=0.07), id="gathering speed"),
    ],
)
def test_slowness_with_a_reason_is_not(vehicles, track):
    result = run(vehicles, 30, track=track)
    assert rows(result, "a", 5).speed.max() < 6
    assert kinds(result) == []


@pytest.mark.parametrize(("speed", "track"), [(0, line(9000)), (20, hill(0.015, 1500))])
def test_a_train_at_full_power_is_not(speed, track):
    train = cab("a", 400, speed, type="diesel", target_speed=25)
    result = run([train], 230, track=track, step=0.5)
    assert (rows(result, "a").speed < 0.75 * 25).sum() * 0.5 > 70
    assert kinds(result) == []
