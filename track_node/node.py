"""The stator track controller.

Cabs whose sections touch, or are about to, form a group with one master. Only that master's requests count.
A new setting is announced several radio periods before it applies, and none is made while a member has
just fallen silent, since it would not hear of it and would lose synchronism.
"""

from dataclasses import replace

from railcab_core.commissioning import TrackSetup
from railcab_core.motor import MAX_STATOR_CURRENT, MAX_STATOR_FREQUENCY, MIN_STATOR_CURRENT, WAVELENGTH
from railcab_core.plant import Feed, Inputs, Note, Outputs
from railcab_core.radio import TRACK, Beacon, StatorNotice, StatorPlan, StatorRequest, StatorSetting
from railcab_core.route import Route
from railcab_core.track import SECTION_LENGTH
from track_node.occupancy import Occupancy, Stretch

ANNOUNCEMENTS = 3  # times that a setting is announced before it applies
JOIN_DISTANCE = 2 * SECTION_LENGTH  # stretches further apart always have a dead section between them
JOIN_TIME = 1.5  # s of closing by which cabs are grouped early, to agree a setting before they touch
PART_DISTANCE = 3 * SECTION_LENGTH
START_SLIP = 1.5  # m/s; lets a cab with an empty battery move off


class TrackController:
    def __init__(self, setup: TrackSetup) -> None:
        self._site = setup.site
        self._route = Route(setup.site.track)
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
        if due or tick in self._switches:
            self._feeds = tuple(Feed(run, plan.master, plan.at(tick)) for run, plan in self._runs)
        outputs.feeds = self._feeds
        return outputs

    def _update(self, outputs: Outputs) -> None:
        self._runs = []
        for group in self._groups(self._occupancy.stretches(outputs.tick)):
            self._plan(group, outputs)
            self._energise(group)
        self._switches = {plan.switch for _, plan in self._runs}

    def _groups(self, stretches: list[Stretch]) -> list[list[Stretch]]:
        groups: list[list[Stretch]] = []
        for stretch in stretches:
            if groups and self._together(groups[-1], stretch, 0.0):
                groups[-1].append(stretch)
            else:
                groups.append([stretch])
        # A stretch widened by dead reckoning can reach past its neighbour, so merge until nothing touches.
        index = 0
        while len(groups) > 1 and index < len(groups) - (0 if self._route.loop else 1):
            behind = (index + 1) % len(groups)
            lap = self._route.length if behind == 0 else 0.0
            if any(self._together(groups[index], stretch, lap) for stretch in groups[behind]):
                groups[index] += [replace(s, start=s.start - lap, end=s.end - lap) for s in groups[behind]]
                del groups[behind]
                index = 0
            else:
                index += 1
        return groups

    def _together(self, group: list[Stretch], behind: Stretch, lap: float) -> bool:
        last = group[-1]
        plan, other = self._plans.get(last.name), self._plans.get(behind.name)
        reach = PART_DISTANCE if plan and other and plan.master == other.master else JOIN_DISTANCE
        start = min(stretch.start for stretch in group[-3:])
        return start + lap - behind.end < reach + JOIN_TIME * max(0.0, behind.speed - last.speed)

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
        route = self._route
        runs: list[tuple[set[int], StatorPlan]] = []
        for stretch in group:
            plan = self._plans[stretch.name]
            sections = {section for section, _ in route.sections(stretch.start, stretch.end)}
            reach = sections | {route.next_section(section) for section in sections}
            apart = []
            for other, other_plan in runs:
                if other.isdisjoint(reach) and route.section(stretch.start - SECTION_LENGTH) not in other:
                    apart.append((other, other_plan))
                else:
                    sections |= other
                    plan = plan if stretch.name == plan.master else other_plan
            runs = [*apart, (sections, plan)]
        self._runs += [(tuple(sorted(sections)), plan) for sections, plan in runs]
