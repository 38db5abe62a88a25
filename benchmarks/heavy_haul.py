"""CPU time of `mpc` on 204 cars, with a horizon of 8 and 6 moves: for one step, and for a whole trip.

Usage: python benchmarks/heavy_haul.py [--duration S]. The exit status is 1 if a target is missed.
A step is the node's whole tick when it solves: the observer, the look ahead and the quadratic programme.
"""

import argparse
import statistics
import sys
import time

import railcab
from railcab.runners.host import Host
from railcab.scenario import load_scenario
from railcab.world import World

SCENARIO, PERIOD = "heavy-haul-mpc", 20.0
MOST_SECONDS = {10: 0.02, 1: 3.0}  # by fence
LEAST_SPEED_UP = 200.0


def step_seconds(fence: int, duration: float) -> list[float]:
    controller = {"name": "mpc", "fence": fence, "horizon": 8, "moves": 6, "period": PERIOD}
    overrides = {"vehicles.train.controller": controller, "vehicles.train.type.consist.channels": 204}
    world = World(load_scenario(SCENARIO, overrides=overrides | {"duration": duration}))
    hosts = {name: Host(setup) for name, setup in world.setups.items()}
    seconds = []
    while not world.finished:
        for name, inputs in world.sense().items():
            started = time.thread_time()
            outputs = hosts[name].step(inputs)
            if name == "train":
                seconds.append(time.thread_time() - started)
                if any(note.kind in ("fallback", "controller") for note in outputs.notes):
                    raise SystemExit(f"at fence {fence}, a solve failed at {world.t:g} s")
            world.accept(name, outputs)
        world.advance()
    # The first tick also builds the matrices. Of the rest, the dearest in each period is the one that solves.
    ticks = round(len(seconds) * PERIOD / duration)
    return [max(seconds[first : first + ticks]) for first in range(1, len(seconds) - ticks + 1, ticks)]


def speed_up() -> float:
    started = time.process_time()
    summary = railcab.run(SCENARIO, mode="inproc").summary
    if summary["verdict"] != "pass":
        raise SystemExit("the trip failed")
    return summary["sim_seconds"] / (time.process_time() - started)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=1250.0, help="of the run whose steps are timed")
    duration = max(2.0 * PERIOD, parser.parse_args().duration)
    results = {}
    for fence, most in MOST_SECONDS.items():
        seconds = step_seconds(fence, duration)
        text = f"fence {fence}: the slowest of {len(seconds)} steps takes {1e3 * max(seconds):.1f} ms"
        results[f"{text} (under {1e3 * most:g}), the median {1e3 * statistics.median(seconds):.1f} ms"] = (
            max(seconds) < most
        )
    ratio = speed_up()
    results[f"a trip runs at {ratio:.0f} times real time (over {LEAST_SPEED_UP:g})"] = ratio > LEAST_SPEED_UP
    for text, met in results.items():
        print(f"{'met' if met else 'MISSED':<8}{text}")
    return int(not all(results.values()))


if __name__ == "__main__":
    sys.exit(main())
