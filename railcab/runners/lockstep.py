"""Runs the world here and each node in a process of its own, in lockstep over an MQTT broker."""

import os
import secrets
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import asdict

from railcab.bus.address import Address, parse_url
from railcab.bus.connection import BrokerError
from railcab.bus.topics import level
from railcab.errors import InputError
from railcab.recording import Recorder
from railcab.runners.children import Child
from railcab.runners.failure import BROKER_LOST, NodeError, describe_failure
from railcab.runners.interrupt import Interrupt, deferred_interrupt
from railcab.runners.local_broker import LocalBroker, choose_broker
from railcab.runners.outcome import Outcome
from railcab.runners.plant_link import PlantLink
from railcab.world import World

_NODE_MODULE = "railcab.runners.node_process"


def run_lockstep(
    world: World, recorder: Recorder, progress: Callable[[int], None] | None, broker: str | None = None
) -> Outcome:
    """Step until the scenario ends, something is lost or the user interrupts.

    `broker` is a URL, or None for a broker of the run's own. `progress` is told the ticks done.
    """
    where = choose_broker() if broker is None else parse_url(broker)
    external = _external_nodes(world, broker)
    processes = {"world": os.getpid()}
    started = broken = None
    with deferred_interrupt() as interrupt, ExitStack() as cleanup:
        crew = _Crew(interrupt, cleanup)
        try:
            link = crew.start(world, where, external, processes)
            try:
                processes |= link.commission()
                started = time.perf_counter()
                while not (world.finished or interrupt.requested):
                    _tick(world, link)
                    recorder.record(*world.advance())
                    if progress is not None:
                        progress(world.tick)
            except NodeError:
                link.check_broker()
                crew.watch()  # a process's ending says more than its last will does
                raise
        except (BrokerError, NodeError) as error:
            if not interrupt.requested:  # a service manager signals all our processes at once
                broken = str(error) if started is None else f"at tick {world.tick}, {error}"
        except KeyboardInterrupt:
            interrupt.requested = True
        wall_seconds = 0.0 if started is None else time.perf_counter() - started
        crew.dismiss_nodes()
    return Outcome(processes, wall_seconds, broken, interrupt.requested and not world.finished)


def _tick(world: World, link: PlantLink) -> None:
    for name, outputs in link.exchange(world.sense()):
        try:
            world.accept(name, outputs)
        except Exception as error:  # a node from elsewhere can be well-formed and still make no sense
            raise NodeError(f"node {name} gave an unusable answer: {describe_failure(error)}") from error


def _external_nodes(world: World, broker: str | None) -> set[str]:
    """The nodes that the user starts."""
    names = {name.strip() for name in os.environ.get("RAILCAB_EXTERNAL", "").split(",")} - {""}
    if unknown := names - world.setups.keys():
        raise InputError(f"RAILCAB_EXTERNAL: no node {min(unknown)!r}. There are {', '.join(world.setups)}")
    if names and (broker is None or not os.environ.get("RAILCAB_RUN")):
        raise InputError(
            "RAILCAB_EXTERNAL needs --broker and RAILCAB_RUN, so that its nodes can find the run"
        )
    return names


class _Crew:
    """The processes of one run. `cleanup` ends them."""

    def __init__(self, interrupt: Interrupt, cleanup: ExitStack) -> None:
        self._interrupt = interrupt
        self._cleanup = cleanup
        self._nodes: dict[str, Child] = {}

    def start(
        self, world: World, where: Address | str, external: set[str], processes: dict[str, int]
    ) -> PlantLink:
        try:
            if isinstance(where, str):
                broker = LocalBroker(where)
                self._cleanup.callback(broker.child.close)
            for name in world.setups:  # they load while the broker starts
                if name not in external:
                    self._nodes[name] = self._cleanup.enter_context(closing(Child(_NODE_MODULE, level(name))))
                    processes[name] = self._nodes[name].process.pid
        except OSError as error:
            raise NodeError(f"a process could not be started: {error}") from error
        address = broker.await_address() if isinstance(where, str) else where
        run = os.environ.get("RAILCAB_RUN") or secrets.token_hex(6)
        link = self._cleanup.enter_context(closing(PlantLink(address, run, world.setups, self.watch)))
        for name, child in self._nodes.items():
            child.tell({"address": asdict(address), "run": run, "name": name})
        return link

    def watch(self) -> None:
        if self._interrupt.requested:
            raise KeyboardInterrupt
        for name, child in self._nodes.items():
            if (ending := child.ending()) is not None:
                if child.process.returncode == BROKER_LOST:
                    ending = "the broker refused or dropped its connection"
                raise NodeError(f"node {name} was lost: {ending}")

    def dismiss_nodes(self) -> None:
        """All at once, so that they end side by side."""
        for child in self._nodes.values():
            child.dismiss()
