"""One cab's on-board computer. Each tick: listen, estimate, decide, command, speak."""

from railcab_core.messages.plant import FULL_BRAKE, Command, Inputs, Note, Outputs
from railcab_core.messages.radio import (
    CONTROL_ROOM,
    TRACK,
    Beacon,
    Bid,
    Grant,
    Lineup,
    Message,
    Order,
    Profile,
    StatorNotice,
    Status,
)
from railcab_core.messages.setup import CabSetup
from railcab_core.onboard.orders import StandingOrders
from railcab_core.safety.protection import Protection
from railcab_core.track.network import Network, Way
from railcab_core.track.route import Route
from railcab_node.convoy import Convoy
from railcab_node.drive import Drive
from railcab_node.driver import Driver, Neighbours
from railcab_node.estimation import GapEstimator


class Cab:
    def __init__(self, setup: CabSetup) -> None:
        site = setup.site
        route = Way(Network(site.track, setup.traffic), setup.own) if setup.traffic else Route(site.track)
        self.setup = setup
        self.protection = Protection(setup, route)
        self.own = self.protection.own
        self.ahead = GapEstimator(setup)
        self.orders = StandingOrders(setup.target_speed)
        self.convoy = Convoy(setup.name)
        self.drive = Drive(setup, route)
        self.driver = Driver(setup, route, self.protection, self.ahead, self.convoy)
        self._behind = setup.behind
        self._heard: dict[str, Beacon] = {}
        self._period = site.ticks(site.radio_period)
        self._stale = site.stale_ticks
        self._next_beacon = 0
        self._announced: tuple[Status, bool] = ("ok", False)
        self._lineup: tuple[str, ...] = ()

    def step(self, inputs: Inputs) -> Outputs:
        tick, readings = inputs.tick, inputs.readings
        assert readings is not None
        self.orders.start(tick)
        self.orders.on_stop_switch(readings.stop, readings.stop_stamp)
        for message in inputs.radio:
            self._listen(message, readings.charge)
        outputs = Outputs(tick, [])
        self.protection.observe(tick, readings, self._heard, outputs.notes)
        vehicle_ahead = self.protection.vehicle_ahead
        heard = Neighbours(
            vehicle_ahead.beacon if vehicle_ahead else None,
            self._heard.get(self._behind or ""),
            self._fresh(self.convoy.leader, tick),
            self._behind,
        )
        if self.own.valid:
            self.ahead.update(tick, self.own, vehicle_ahead)
        status = self.orders.status(self.own.valid, self.driver.failed, readings.drive_ok)
        outputs.command = self._command(tick, status, heard, outputs.notes)
        if tick >= self._next_beacon or (status, self.orders.stop) != self._announced:
            self._speak(outputs, status, readings.charge)
        return outputs

    def _listen(self, message: Message, charge: float) -> None:
        if isinstance(message, Beacon):
            known = self._heard.get(message.sender)
            if known is None or message.tick > known.tick:
                self._heard[message.sender] = message
                self.convoy.on_beacon(message)
                self.drive.on_beacon(message)
                if self.setup.traffic and message.ahead == self.setup.name:
                    self._behind = message.sender
                elif self.setup.traffic and message.sender == self._behind:
                    self._behind = None
        elif isinstance(message, Grant):
            self.protection.horizon.on_grant(message)
        elif isinstance(message, StatorNotice):
            self.drive.on_notice(message)
        elif isinstance(message, Order):
            self.orders.on_order(message)
            self.convoy.on_order(message, charge)
            self.driver.follower.on_order(message)
            self.driver.pacer.on_order(message)
        elif isinstance(message, Profile):
            self.driver.follower.on_profile(message)
        elif isinstance(message, Bid):
            self.convoy.on_bid(message)
        elif isinstance(message, Lineup):
            self.convoy.on_lineup(message)

    def _fresh(self, name: str | None, tick: int) -> Beacon | None:
        beacon = self._heard.get(name or "")
        return beacon if beacon and tick - beacon.tick <= self._stale and beacon.located else None

    def _command(self, tick: int, status: Status, heard: Neighbours, notes: list[Note]) -> Command:
        drive, driver, protection, convoy = self.drive, self.driver, self.protection, self.convoy
        most = drive.locate(self.own, self.ahead.gap if self.ahead.source else None)
        if tick >= self._next_beacon:
            place = (convoy.place, len(convoy.lineup)) if driver.followed(heard) else None
            protection.advise(
                tick, self.ahead.speed if self.ahead.source else 0.0, place, driver.close_behind()
            )
        cap = driver.after_failure(tick, status == "drive_fault", heard)
        if self.orders.stop or status in ("encoder_fault", "controller_fault", "starting"):
            wanted = FULL_BRAKE
        else:
            wanted = driver.acceleration(tick, self.orders.target_speed, most, heard, notes)
            wanted = wanted if cap is None or wanted < cap else cap
        # A promise is renewed just before a beacon, so that the watchdog has it when it is sent.
        renew = (tick + 1) % self._period == 0 and status == "ok" and not self.orders.stop
        permit = protection.permit(tick, wanted, renew and not driver.held_back)
        drive.demand(permit, self.own.speed, status not in ("drive_fault", "encoder_fault"))
        driver.commanded(drive.acceleration)
        return Command(
            drive.thrust,
            drive.current_limit,
            permit.ceiling,
            drive.plan.at(tick) if drive.plan else None,
            protection.supervisor.promises,
            convoy.role,
            self.ahead.source,
            self._safe_gap(),
            permit.supervised,
            driver.reference,
        )

    def _safe_gap(self) -> float | None:
        return self.protection.spacing.gap if self.protection.active and self.ahead.source else None

    def _speak(self, outputs: Outputs, status: Status, charge: float) -> None:
        tick, own, convoy, drive = outputs.tick, self.own, self.convoy, self.drive
        self._next_beacon = (tick // self._period + 1) * self._period
        self._note_changes(outputs.notes, status)
        outputs.radio.extend(convoy.speak(tick))
        outputs.radio.extend(self.driver.follower.speak(tick))
        need, vehicle_ahead = drive.need(own.speed, charge), self.protection.vehicle_ahead
        paced = self.driver.pacer.speed(tick)
        going = (
            self.orders.target_speed > 0.0 or self.driver.follower.active if paced is None else paced > 0.0
        )
        going = going or convoy.place > 0
        outputs.radio.append(
            Beacon(
                self.setup.name,
                tick,
                self._audience(),
                own.position,
                own.position_error,
                own.speed * own.scale,
                drive.acceleration,
                charge,
                status,
                self.orders.stop,
                convoy.role,
                convoy.leader,
                convoy.stamp,
                convoy.decided,
                self.orders.serial,
                self.protection.supervisor.announced,
                need,
                self.orders.master_claim,
                drive.plan if drive.master == self.setup.name else None,
                self.ahead.gap if self.ahead.source else None,
                self._safe_gap(),
                self.ahead.source,
                self.driver.lag,
                vehicle_ahead.ahead.name if vehicle_ahead and self.setup.traffic else None,
                bool(self.setup.traffic) and going and status == "ok" and not self.orders.stop,
            )
        )
        request = drive.request(tick, need, self._heard)
        if request is not None:
            outputs.radio.append(request)

    def _audience(self) -> tuple[str, ...]:
        name, master = self.setup.name, self.drive.master
        horizon = self.protection.horizon
        audience = [TRACK, CONTROL_ROOM, *horizon.leads, *horizon.followers, master]
        if self.convoy.leader == name:
            audience += self.convoy.lineup
        if master == name:
            audience += self.drive.group
        return tuple(other for other in dict.fromkeys(audience) if other and other != name)

    def _note_changes(self, notes: list[Note], status: Status) -> None:
        self._announced = self.orders.note_changes(self._announced, status, notes)
        if self.convoy.lineup != self._lineup:
            self._lineup = self.convoy.lineup
            joined = f"{self.convoy.role} in the convoy led by {self.convoy.leader}"
            notes.append(Note("convoy", joined if self._lineup else "left the convoy"))
