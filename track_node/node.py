"""The stator track controller.

Cabs whose sections touch, or are about to, form a group with one master. Only that master's requests count.
A new setting is announced several radio periods before it applies, and none is made while a member has
just fallen silent, since it would not hear of it and would lose synchronism.
"""

from dataclasses import replace
from typing import Final

from railcab_core.messages.plant import Feed, Inputs, Note, Outputs
from railcab_core.messages.radio import TRACK, Beacon, StatorNotice, StatorPlan, StatorRequest, StatorSetting
from railcab_core.messages.setup import TrackSetup
from railcab_core.track.network import has_junctions, routes
from railcab_core.track.route import Route
from railcab_core.vehicles.motor import (
    MAX_STATOR_CURRENT,
    MAX_STATOR_FREQUENCY,
    MIN_STATOR_CURRENT,
    WAVELENGTH,
)
from track_node.groups import on_a_network, on_one_line
from track_node.junctions import Junctions
from track_node.occupancy import Occupancy, Stretch

ANNOUNCEMENTS: Final = 3  # times that a setting is announced before it applies
START_SLIP: Final = 1.5  # m/s; lets a cab with an empty battery move off


class TrackController:
    def __init__(self, setup: TrackSetup) -> None:
        self._site = setup.site
        self._route = Route(setup.site.track)
        self._routes = routes(setup.site.track, setup.fleet)
        self._junctions = Junctions(setup) if has_junctions(setup.fleet) else None
        self._period = setup.site.ticks(setup.site.radio_period)
        self._occupancy = Occupancy(setup)
        self._requests: dict[str, StatorRequest] = {}
        self._plans: dict[str, StatorPlan] = {}
        self._runs: list[tuple[tuple[int, ...], StatorPlan]] = []
        self._feeds: tuple[Feed, ...] = ()
        self._switches: set[int] = set()
        self._next_update = 0

    def step(self, inputs: Inputs) -> Outputs:
        tick = inputs.tick
        outputs = Outputs(tick, [])
        for message in inputs.radio:
            if isinstance(message, Beacon):
                if message.sender not in self._occupancy.beacons:
                    self._next_update = tick
                self._occupancy.on_beacon(message, tick)
            elif isinstance(message, StatorRequest):
                known = self._requests.get(message.sender)
                if known is None or message.tick > known.tick:
                    self._requests[message.sender] = message
        due = tick >= self._next_update
        if due:
            self._next_update = tick + self._period
            self._update(outputs)
        if self._junctions is not None:
            self._junctions.step(inputs, self._occupancy.beacons, due, outputs)
        if due or tick in self._switches:
            self._feeds = tuple(Feed(run, plan.master, plan.at(tick)) for run, plan in self._runs)
        outputs.feeds = self._feeds
        return outputs

    def _update(self, outputs: Outputs) -> None:
        self._runs = []
        stretches = self._occupancy.stretches(outputs.tick)
        if self._junctions is None:
            groups = on_one_line(stretches, self._route, self._plans)
        else:
            groups = on_a_network(stretches, self._routes, self._plans)
        for group in groups:
            self._plan(group, outputs)
            self._energise(group)
        self._switches = {plan.switch for _, plan in self._runs}

    def _master(self, group: list[Stretch]) -> str:
        """Of those heard: the newest hand-over, else a master in office, else the foremost."""

        def merit(stretch: Stretch) -> tuple[bool, int, bool]:
            plan = self._plans.get(stretch.name)
            claim = self._occupancy.beacons[stretch.name].master_claim
            return not stretch.silent, claim, plan is not None and plan.master == stretch.name

        return max(group, key=merit).name

    def _plan(self, group: list[Stretch], outputs: Outputs) -> None:
        tick, plans = outputs.tick, self._plans
        master = self._master(group)
        names = tuple(stretch.name for stretch in group)
        if any(name in plans and plans[name].master != master for name in names):
            outputs.notes.append(Note("master", f"{master} is master of the stator under {', '.join(names)}"))
        if master not in plans:
            frequency = (self._occupancy.beacons[master].speed + START_SLIP) / WAVELENGTH
            first = StatorSetting(MAX_STATOR_CURRENT, min(frequency, MAX_STATOR_FREQUENCY))
            plans[master] = StatorPlan(tick, master, first, first, tick)
        for name in names:
            plan = plans.get(name, plans[master])
            plans[name] = plan if plan.master == master else replace(plan, issued=tick, master=master)
        if all(plans[name].switch <= tick for name in names) and not any(s.reckoned for s in group):
            self._schedule(names, master, tick)
        audiences: list[tuple[StatorPlan, list[str]]] = []
        for name in names:
            if audiences and audiences[-1][0] == plans[name]:
                audiences[-1][1].append(name)
            else:
                audiences.append((plans[name], [name]))
        outputs.radio.extend(StatorNotice(TRACK, tick, tuple(to), plan) for plan, to in audiences)

    def _schedule(self, names: tuple[str, ...], master: str, tick: int) -> None:
        """Bring all of a group to the setting that its master last asked for."""
        plans = self._plans
        setting = plans[master].coming
        request = self._requests.get(master)
        if request is not None and request.tick >= plans[master].issued:
            setting = StatorSetting(
                min(MAX_STATOR_CURRENT, max(MIN_STATOR_CURRENT, request.setting.current)),
                min(MAX_STATOR_FREQUENCY, max(0.0, request.setting.frequency)),
            )
        if all(plans[name] == plans[master] for name in names) and setting == plans[master].coming:
            return
        latency = min(max(self._occupancy.latency[name] for name in names), self._site.stale_ticks)
        switch = tick + latency + (ANNOUNCEMENTS - 1) * self._period + 1
        for name in names:
            plans[name] = StatorPlan(tick, master, plans[name].coming, setting, switch)

    def _energise(self, group: list[Stretch]) -> None:
        """One run for each set of sections that touch. It carries the master's plan if the master is on it."""
        runs: list[tuple[set[int], StatorPlan]] = []
        for stretch in group:
            plan, route = self._plans[stretch.name], self._routes[stretch.name]
            sections = {section for section, _ in route.sections(stretch.start, stretch.end)}
            reach = sections.union(route.beside(stretch.start, stretch.end))
            apart = []
            for other, other_plan in runs:
                if other.isdisjoint(reach):
                    apart.append((other, other_plan))
                else:
                    sections |= other
                    plan = plan if stretch.name == plan.master else other_plan
            runs = [*apart, (sections, plan)]
        self._runs += [(tuple(sorted(sections)), plan) for sections, plan in runs]
