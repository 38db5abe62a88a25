"""Short runs of the heavy-haul controllers."""

import railcab
from railcab.scenario import load_scenario

MISMATCH = {"mass": 1.05, "resistance": 1.2}
LOCOMOTIVE = {"mass": 120e3, "length": 20, "max_brake": 300e3, "max_thrust": 400e3, "max_power": 4e6}
WAGONS = {"count": 20, "mass": 200e3, "length": 30, "max_brake": 200e3}
SHORT_TRAIN = {"consist": {"cars": [LOCOMOTIVE | {"count": 2}, WAGONS, LOCOMOTIVE]}}


def built_in(name, **train):
    overrides = {f"vehicles.train.{key}": value for key, value in train.items()}
    return railcab.run(load_scenario(name, overrides=overrides), mode="inproc")


def scenario(controller, duration, *events, gradient=0.002, **train):
    train = {"id": "train", "type": SHORT_TRAIN, "position": 800, "speed": 10} | train
    return {
        "duration": duration,
        "step": 0.5,
        "radio": {"period": 1},
        "track": {"segments": [{"length": 9000, "gradient": gradient, "speed_limit": 15}]},
        "vehicles": [train | {"controller": controller}],
        "events": list(events),
    }


def short_run(*args, **keywords):
    return railcab.run(scenario(*args, **keywords), mode="inproc")


def figures(result):
    return result.summary["vehicles"]["train"]


def notes(result, *kinds):
    return [event["text"] for event in result.events if event["kind"] in kinds]


def assert_undisturbed(result):
    assert result.summary["verdict"] == "pass"
    assert not result.trace.supervised.any()
    assert notes(result, "controller", "fallback", "efforts_refused") == []
