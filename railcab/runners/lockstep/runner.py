"""Runs the world here and the nodes in other processes, in lockstep over an MQTT broker."""

import time
from collections.abc import Callable
from contextlib import ExitStack

from railcab.bus.connection import BrokerError
from railcab.recording import Recorder
from railcab.recording.outcome import Outcome
from railcab.runners.failure import NodeError, describe_failure
from railcab.runners.interrupt import deferred_interrupt
from railcab.runners.lockstep.plant_link import PlantLink
from railcab.runners.processes.launcher import Launcher
from railcab.world import World


def run_lockstep(
    world: World,
    recorder: Recorder,
    progress: Callable[[int], None] | None,
    broker: str | None = None,
    cabs_per_process: int = 1,
) -> Outcome:
    """Step until the scenario ends, something is lost or the user interrupts.

    `broker` is a URL, or None for a broker of the run's own. `progress` is told the ticks done.
    """
    launcher = Launcher(world.setups, broker, cabs_per_process)
    started: float | None = None
    broken = None

    def elapsed() -> float:
        return 0.0 if started is None else time.perf_counter() - started

    recorder.outcome_so_far = lambda: Outcome(dict(launcher.processes), elapsed())
    with deferred_interrupt() as interrupt, ExitStack() as cleanup:

        def watch() -> None:
            if interrupt.requested:
                raise KeyboardInterrupt
            launcher.check_nodes()

        try:
            address = launcher.start(cleanup)
            link = PlantLink(address, launcher.run, world.setups, watch, launcher.locate)
            cleanup.callback(link.close)
            for name in launcher.nodes:
                launcher.brief(name, address)
            try:
                launcher.processes |= link.commission()
                started = time.perf_counter()
                while not (world.finished or interrupt.requested):
                    _tick(world, link)
                    recorder.record(*world.advance())
                    if progress is not None:
                        progress(world.tick)
            except NodeError:
                link.check_broker()
                watch()  # a process's ending says more than its last will does
                raise
        except (BrokerError, NodeError) as error:
            if not interrupt.requested:  # a service manager signals all our processes at once
                broken = str(error) if started is None else f"at tick {world.tick}, {error}"
        except KeyboardInterrupt:
            interrupt.requested = True
        wall_seconds = elapsed()
        launcher.dismiss_nodes()
    return Outcome(launcher.processes, wall_seconds, broken, interrupt.requested and not world.finished)


def _tick(world: World, link: PlantLink) -> None:
    for name, outputs in link.exchange(world.sense()):
        try:
            world.accept(name, outputs)
        except Exception as error:  # a node from elsewhere can be well-formed and still make no sense
            raise NodeError(f"node {name} gave an unusable answer: {describe_failure(error)}") from error
