"""Runs the world by the wall clock. A node that is late is left to its watchdog."""

import json
import os
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

from railcab.bus.address import Address, parse_url
from railcab.bus.connection import BrokerError
from railcab.errors import InputError
from railcab.recording import Recorder
from railcab.runners.crew import Crew
from railcab.runners.failure import NodeError
from railcab.runners.interrupt import Interrupt, deferred_interrupt
from railcab.runners.live_link import LiveLink, Note
from railcab.runners.live_node import Pulse
from railcab.runners.modem_desk import ModemDesk
from railcab.runners.operator_desk import OperatorDesk
from railcab.runners.outcome import Outcome
from railcab.runners.startup import roll_call
from railcab.scenario import Scenario
from railcab.trace import Event
from railcab.world import World
from railcab_core.radio import CONTROL_ROOM

MUSTER = 30.0  # s for the nodes to report, after which the clock starts without them
BROKER_PATIENCE = 8.0  # s for a broker that the run was given to answer
TRUTH_PERIOD = 0.1  # s
HOPELESS = 5.0  # s behind the clock, as after a suspend, that are not made up


@dataclass(frozen=True, slots=True)
class Live:
    """How a real-time run is held."""

    announce: Callable[[str], None] | None = None  # is given the page's address; without it there is no page
    port: int = 0  # of the page; 0 for any that is free
    endless: bool = False  # it goes on past the scenario's duration, and a signal ends it well
    alone: str | None = None  # the name of a run whose nodes are all started elsewhere
    pulse: Pulse | None = None
    announce_modems: Callable[[Mapping[str, str]], None] | None = None  # is given each node's port


def run_realtime(
    scenario: Scenario,
    world: World,
    recorder: Recorder,
    progress: Callable[[int], None] | None,
    broker: str | None,
    live: Live,
) -> Outcome:
    crew = None if live.alone is not None else Crew(world.setups, broker)
    modems = ModemDesk(scenario, world.site) if scenario.modems and scenario.modems.ports else None
    if modems is not None and crew is not None:
        modems.check_ports(crew.names)
    world.endless = live.endless
    broken = clockwork = None
    with deferred_interrupt() as interrupt, ExitStack() as cleanup:
        try:
            if crew is None:
                address, run = parse_url(broker or ""), live.alone or ""
            else:
                address, run = crew.start(cleanup, CONTROL_ROOM if live.announce else None), crew.run
            if modems is not None:
                modems.start(cleanup)
                if live.announce_modems is not None:
                    live.announce_modems(modems.ports)
            link = cleanup.enter_context(closing(LiveLink(address, run, world.setups, world.site, modems)))
            clockwork = _Clockwork(scenario, world, recorder, link, live, interrupt, crew)
            recorder.outcome_so_far = clockwork.outcome
            if crew is not None:
                _brief(crew, address, live)
            clockwork.muster()
            clockwork.run(progress)
        except (BrokerError, NodeError) as error:
            broken = None if interrupt.requested else str(error)
        except KeyboardInterrupt:
            interrupt.requested = True
        if crew is not None:
            crew.dismiss_nodes()
    interrupted = interrupt.requested and (world.tick == 0 if live.endless else not world.finished)
    if clockwork is None:
        return Outcome(_processes(crew), 0.0, broken, interrupted)
    clockwork.desk.save()
    if broken is None and world.tick > 0 and (absent := link.startup.states()):
        broken = link.startup.dropped() or f"not every node became ready: {roll_call(absent)}"
    return replace(clockwork.outcome(), broken=broken, interrupted=interrupted)


def _processes(crew: Crew | None) -> dict[str, int]:
    return {"world": os.getpid()} if crew is None else crew.processes


def _brief(crew: Crew, address: Address, live: Live) -> None:
    for name in crew.nodes:
        page = {"port": live.port} if name == CONTROL_ROOM and live.announce else {}
        crew.brief(name, address, {"live": True, **page})
    if live.announce is not None and CONTROL_ROOM in crew.nodes:
        replies = crew.nodes[CONTROL_ROOM].process.stdout
        assert replies is not None
        reply = json.loads(replies.readline() or "{}")
        if "error" in reply:
            raise InputError(reply["error"])
        if "url" in reply:
            live.announce(reply["url"])


class _Clockwork:
    def __init__(
        self,
        scenario: Scenario,
        world: World,
        recorder: Recorder,
        link: LiveLink,
        live: Live,
        interrupt: Interrupt,
        crew: Crew | None,
    ) -> None:
        self._world = world
        self._recorder = recorder
        self._link = link
        self._live = live
        self._interrupt = interrupt
        self._crew = crew
        self._trouble: str | None = None
        self.desk = OperatorDesk(scenario, world, recorder, link.session, live.endless)
        self.late_ticks = 0
        self.late_by_node: Counter[str] = Counter()
        self.elapsed = 0.0

    def outcome(self) -> Outcome:
        """So far."""
        link = self._link
        figures = {
            "late_ticks": self.late_ticks,
            "late_by_node": dict(self.late_by_node),
            "dropped_payloads": link.dropped,
            **(link.modems.figures(self._world.totals().radio) if link.modems else {}),
        }
        return Outcome(_processes(self._crew) | link.startup.ready, self.elapsed, figures=figures)

    def muster(self) -> None:
        """Give the nodes time to start. A world that stands alone waits for its broker without limit."""
        link, crew = self._link, self._crew
        since = time.monotonic()
        while not (link.startup.complete or self._interrupt.requested):
            link.listen(0.1)
            waited, trouble = time.monotonic() - since, link.connection.trouble
            if self._live.pulse is not None:
                self._live.pulse(trouble)
            if (cause := link.startup.dropped()) is not None:
                raise BrokerError(cause)
            if crew is not None:
                crew.check_nodes()
                if trouble is not None and (link.connection.refused or waited > BROKER_PATIENCE):
                    raise BrokerError(link.startup.explain_loss(trouble))
            elif trouble is not None:
                since = time.monotonic()
            if waited > MUSTER:
                return

    def run(self, progress: Callable[[int], None] | None) -> None:
        world, step = self._world, self._world.site.step
        started = origin = time.monotonic()
        while not self._interrupt.requested and (self._live.endless or not world.finished):
            behind = time.monotonic() - (origin + world.tick * step)
            if behind > HOPELESS:
                origin += behind
            self._exchange(origin + (world.tick + 1) * step, behind > step)
            self._advance()
            self.elapsed = time.monotonic() - started
            if progress is not None:
                progress(world.tick)

    def _exchange(self, due: float, world_is_late: bool) -> None:
        world, link = self._world, self._link
        commands, link.commands = link.commands, []
        for command in commands:
            self.desk.obey(command)
        link.send(world.tick, world.sense())
        # A world that is catching up still gives the nodes half a step, or its own delay would brake them all.
        grace = time.monotonic() + world.site.step / 2
        link.listen(0.0)
        while (left := (max(due, grace) if link.awaited else due) - time.monotonic()) > 0.0:
            link.listen(left)
        late = link.awaited + ["world"] * world_is_late
        self.late_ticks += bool(late)
        self.late_by_node.update(late)
        for name, outputs in link.answers:
            world.accept(name, outputs)
        link.answers.clear()

    def _advance(self) -> None:
        world, link = self._world, self._link
        rows, events = world.advance()
        if (trouble := link.connection.trouble) != self._trouble:
            link.notes.append(Note("broker", trouble or "the broker is back", {"lost": trouble is not None}))
            self._trouble = trouble
        events[:0] = self.desk.lifted
        events += [Event(rows[0].t, "world", note.kind, note.text, note.details) for note in link.notes]
        self.desk.lifted.clear()
        link.notes.clear()
        self._recorder.record(rows, events)
        self.desk.log(events)
        if world.tick % world.site.ticks(TRUTH_PERIOD) == 0:
            link.show(self.desk.truth(rows, self.late_ticks))
            if self._live.pulse is not None:
                self._live.pulse(trouble)
            if link.modems is not None:
                link.modems.check_medium()
        if trouble and self._crew and self._crew.broker and (ending := self._crew.broker.ending()):
            raise BrokerError(f"at tick {world.tick}, the run's own broker was lost: {ending}")
