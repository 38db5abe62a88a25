"""Runs the world and every node in this process, with no serialisation."""

import os
import time
from collections.abc import Callable
from typing import Protocol

from railcab.recording.outcome import Outcome
from railcab.runners.failure import NodeError, describe_failure
from railcab.runners.host import Host
from railcab.runners.interrupt import deferred_interrupt
from railcab.world import World
from railcab.world.trace import Event, Row


class Sink(Protocol):
    def record(self, rows: list[Row], events: list[Event]) -> None: ...


def run_inproc(world: World, recorder: Sink, progress: Callable[[int], None] | None) -> Outcome:
    """Step until the scenario ends, a node raises or the user interrupts. `progress` gets ticks done."""
    processes = dict.fromkeys(["world", *world.setups], os.getpid())
    started = time.perf_counter()
    broken = None
    with deferred_interrupt() as interrupt:
        try:
            hosts = build_hosts(world)
            started = time.perf_counter()
            while not (world.finished or interrupt.requested):
                rows, events = run_tick(world, hosts)
                recorder.record(rows, events)
                if progress is not None:
                    progress(world.tick)
        except NodeError as error:
            broken = f"at tick {world.tick}, {error}"
        except KeyboardInterrupt:
            interrupt.requested = True
    interrupted = interrupt.requested and not world.finished
    return Outcome(processes, time.perf_counter() - started, broken, interrupted)


def run_tick(world: World, hosts: dict[str, Host]) -> tuple[list[Row], list[Event]]:
    """Raises NodeError."""
    for name, inputs in world.sense().items():
        try:
            outputs = hosts[name].step(inputs)
        except Exception as error:
            raise _failed(name, error) from error
        world.accept(name, outputs)
    return world.advance()


def build_hosts(world: World) -> dict[str, Host]:
    hosts = {}
    for name, setup in world.setups.items():
        try:
            hosts[name] = Host(setup)
        except Exception as error:
            raise _failed(name, error) from error
    return hosts


def _failed(name: str, error: Exception) -> NodeError:
    return NodeError(f"node {name} failed: {describe_failure(error)}")
