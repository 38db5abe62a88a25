"""All the vehicles that one must keep behind, and how far it may go. Without junctions that never changes."""

import math
from typing import Final

from railcab_core.commissioning import Placement, VehicleSetup
from railcab_core.network import Network, Way
from railcab_core.odometry import Odometry
from railcab_core.plant import Note, Readings
from railcab_core.radio import Beacon, Grant, Lead
from railcab_core.route import Route
from railcab_core.safety.crosscheck import CrossCheck
from railcab_core.safety.lookout import Lookout
from railcab_core.traffic import Traffic

SAME_LEAD: Final = 0.1  # m by which a modem's rounding can move the figures of one lead


class Horizon:
    def __init__(self, setup: VehicleSetup, route: Route, own: Odometry) -> None:
        self._setup, self._route, self._own = setup, route, own
        self._check = CrossCheck(setup.site)
        self._fleet = {vehicle.name: vehicle for vehicle in setup.traffic}
        self._network = Network(setup.site.track, setup.traffic) if setup.traffic else None
        self._all: list[Lookout] = []
        self._granted = -1
        self.authority = math.inf
        self.followers: tuple[str, ...] = () if setup.behind is None else (setup.behind,)
        self.lookouts: list[Lookout] = []  # those that still matter, nearest first
        self.nearest: Lookout | None = (
            None  # the first of them, if it is surely on our way: the sensors see it
        )
        if self._network is not None:
            # What needs no grant is known from the start.
            traffic = Traffic(self._network, setup.traffic)
            followers = [
                name for name, leads in traffic.leads.items() if any(x.name == setup.name for x in leads)
            ]
            self.followers = tuple(followers)
            self._adopt(traffic.authority[setup.name], traffic.leads[setup.name])
        elif setup.ahead is not None:
            self.nearest = Lookout(setup.site, route, own, setup.ahead, setup.lap, route, self._check)
            self.lookouts = [self.nearest]

    @property
    def leads(self) -> list[str]:
        return [lookout.ahead.name for lookout in self.lookouts]

    def on_grant(self, grant: Grant) -> None:
        further = grant.authority is None or grant.authority >= self.authority - SAME_LEAD
        known = all(lead.name in self._fleet for lead in grant.leads)
        if self._network is not None and grant.tick > self._granted and known:
            self._granted, self.followers = grant.tick, grant.followers
            if further:
                self._adopt(grant.authority, list(grant.leads))

    def update(self, tick: int, readings: Readings, heard: dict[str, Beacon], notes: list[Note]) -> None:
        """Own odometry must be valid."""
        if self._network is None:
            if self.nearest is not None:
                self.nearest.update(tick, readings, heard.get(self.nearest.ahead.name), notes)
            return
        self.lookouts, nearest = [], None
        for lookout in self._all:
            beacon = heard.get(lookout.ahead.name)
            sighted = not self.lookouts and lookout.on_our_way() and not lookout.gone()
            if sighted and lookout is not self.nearest:
                self._check.retarget()
                lookout.bounds.prove(0.0, 0.0)
            lookout.update(tick, readings if sighted else None, beacon, notes)
            if not lookout.gone():
                nearest = lookout if not self.lookouts and lookout.on_our_way() else nearest
                self.lookouts.append(lookout)
        if nearest is None:
            self._check.compare(tick, [])  # with nothing to compare, suspicions still run out
        if nearest is not self.nearest:
            self._check.retarget()
        self.nearest = nearest

    def _adopt(self, authority: float | None, leads: list[Lead]) -> None:
        self.authority = math.inf if authority is None else authority
        self._all = [self._lookout(lead, self._fleet[lead.name]) for lead in leads]

    def _lookout(self, lead: Lead, vehicle: Placement) -> Lookout:
        for lookout in self._all:
            if lookout.ahead is vehicle and abs(lookout.bounds.entry - lead.entry) < SAME_LEAD:
                break
        else:
            assert self._network is not None
            way = Way(self._network, vehicle)
            lookout = Lookout(self._setup.site, self._route, self._own, vehicle, lead.lap, way, self._check)
            lookout.meet_from(lead.entry, -math.inf if lead.visible is None else lead.visible)
        lookout.exit = math.inf if lead.exit is None else lead.exit
        return lookout
