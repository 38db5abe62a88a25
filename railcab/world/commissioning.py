"""From a scenario to what each node is told."""

from railcab.scenario import Scenario
from railcab_core.commissioning import CabSetup, ControlRoomSetup, Placement, Setup, Site, TrackSetup
from railcab_core.radio import CONTROL_ROOM, TRACK


def survey(scenario: Scenario) -> Site:
    radio = scenario.radio
    return Site(scenario.step, scenario.track.build(), radio.period, radio.delay + radio.jitter)


def commission(scenario: Scenario, site: Site) -> dict[str, Setup]:
    """The cabs, front to back, and then the track controller and the control room."""
    vehicles = sorted(scenario.vehicles, key=lambda vehicle: -vehicle.position)
    fleet = tuple(Placement(v.id, v.cab_type(), v.position, v.speed) for v in vehicles)
    ring = site.track.loop and len(fleet) > 1
    convoy = scenario.convoy
    setups: dict[str, Setup] = {}
    for index, vehicle in enumerate(vehicles):
        setups[vehicle.id] = CabSetup(
            name=vehicle.id,
            site=site,
            own=fleet[index],
            ahead=fleet[index - 1] if index or ring else None,
            lap=site.track.length if ring and not index else 0.0,
            behind=fleet[(index + 1) % len(fleet)].name if index + 1 < len(fleet) or ring else None,
            target_speed=vehicle.target_speed,
            controller=(vehicle.controller or convoy.controller).build(),
            safety=scenario.safety,
            gap=convoy.gap,
            critical_distance=convoy.critical_distance,
            promise_horizon=convoy.promise_horizon,
        )
    setups[TRACK] = TrackSetup(TRACK, site, fleet)
    setups[CONTROL_ROOM] = ControlRoomSetup(CONTROL_ROOM, site, fleet)
    return setups
