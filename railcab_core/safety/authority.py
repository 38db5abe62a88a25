"""All the vehicles that one must keep behind, and how far it may go. Without junctions that never changes."""

import math
from typing import Final

from railcab_core.messages.plant import Note, Readings
from railcab_core.messages.radio import Beacon, Grant, Lead
from railcab_core.messages.setup import VehicleSetup
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.crosscheck import CrossCheck
from railcab_core.safety.traffic import Traffic
from railcab_core.safety.vehicle_ahead import VehicleAhead
from railcab_core.track.network import Network, Way
from railcab_core.track.placement import Placement
from railcab_core.track.route import Route

SAME_LEAD: Final = 0.1  # m by which a modem's rounding can move the figures of one lead


class MovementAuthority:
    def __init__(self, setup: VehicleSetup, route: Route, own: Odometry) -> None:
        self._setup, self._route, self._own = setup, route, own
        self._check = CrossCheck(setup.site)
        self._fleet = {vehicle.name: vehicle for vehicle in setup.traffic}
        self._network = Network(setup.site.track, setup.traffic) if setup.traffic else None
        self._all: list[VehicleAhead] = []
        self._granted = -1
        self.authority = math.inf
        self.followers: tuple[str, ...] = () if setup.behind is None else (setup.behind,)
        self.vehicles_ahead: list[VehicleAhead] = []  # those that still matter, nearest first
        self.nearest: VehicleAhead | None = (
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
            self.nearest = VehicleAhead(setup.site, route, own, setup.ahead, setup.lap, route, self._check)
            self.vehicles_ahead = [self.nearest]

    @property
    def leads(self) -> list[str]:
        return [vehicle_ahead.ahead.name for vehicle_ahead in self.vehicles_ahead]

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
        self.vehicles_ahead, nearest = [], None
        for vehicle_ahead in self._all:
            beacon = heard.get(vehicle_ahead.ahead.name)
            sighted = not self.vehicles_ahead and vehicle_ahead.on_our_way() and not vehicle_ahead.gone()
            if sighted and vehicle_ahead is not self.nearest:
                self._check.retarget()
                vehicle_ahead.bounds.prove(0.0, 0.0)
            vehicle_ahead.update(tick, readings if sighted else None, beacon, notes)
            if not vehicle_ahead.gone():
                nearest = vehicle_ahead if not self.vehicles_ahead and vehicle_ahead.on_our_way() else nearest
                self.vehicles_ahead.append(vehicle_ahead)
        if nearest is None:
            self._check.compare(tick, [])  # with nothing to compare, suspicions still run out
        if nearest is not self.nearest:
            self._check.retarget()
        self.nearest = nearest

    def _adopt(self, authority: float | None, leads: list[Lead]) -> None:
        self.authority = math.inf if authority is None else authority
        self._all = [self._vehicle_ahead(lead, self._fleet[lead.name]) for lead in leads]

    def _vehicle_ahead(self, lead: Lead, vehicle: Placement) -> VehicleAhead:
        for vehicle_ahead in self._all:
            if vehicle_ahead.ahead is vehicle and abs(vehicle_ahead.bounds.entry - lead.entry) < SAME_LEAD:
                break
        else:
            assert self._network is not None
            way = Way(self._network, vehicle)
            vehicle_ahead = VehicleAhead(
                self._setup.site, self._route, self._own, vehicle, lead.lap, way, self._check
            )
            vehicle_ahead.meet_from(lead.entry, -math.inf if lead.visible is None else lead.visible)
        vehicle_ahead.exit = math.inf if lead.exit is None else lead.exit
        return vehicle_ahead
