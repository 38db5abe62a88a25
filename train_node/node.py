"""One train's on-board computer. It knows of the vehicle ahead by radio alone, and makes no promises."""

import math

from railcab_core.messages.plant import FULL_BRAKE, Command, Inputs, Outputs, Readings
from railcab_core.messages.radio import CONTROL_ROOM, NEVER, Beacon, Order, Profile, StatorNeed, Status
from railcab_core.messages.setup import TrainSetup
from railcab_core.onboard.failure import controller_note
from railcab_core.onboard.orders import StandingOrders
from railcab_core.onboard.plan_following import PlanFollower
from railcab_core.safety.protection import Protection
from railcab_core.track.route import Route
from train_node.controllers import start_controller
from train_node.signalling import Signalling
from train_node.view import Demand, Driving, View

STOP_TOLERANCE = 10.0  # m; assumed
NO_STATOR = StatorNeed(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Train:
    def __init__(self, setup: TrainSetup) -> None:
        site = setup.site
        route = Route(site.track)
        self.setup = setup
        self.protection = Protection(setup, route)
        self.orders = StandingOrders(setup.target_speed)
        self.follower = PlanFollower(setup.name, site.step, STOP_TOLERANCE)
        self.view = View(setup, route, self.follower)
        self.signalling = Signalling(setup, route, self.protection)
        self.driving: Driving | None = start_controller(setup, route)  # None once it has failed
        self._ahead: Beacon | None = None
        self._period = site.ticks(site.radio_period)
        self._next_beacon = 0
        self._announced: tuple[Status, bool] = ("ok", False)
        self._acceleration = 0.0

    def step(self, inputs: Inputs) -> Outputs:
        tick, readings, setup = inputs.tick, inputs.readings, self.setup
        assert readings is not None
        self.orders.start(tick)
        self.orders.on_stop_switch(readings.stop, readings.stop_stamp)
        for message in inputs.radio:
            if isinstance(message, Order):
                self.orders.on_order(message)
                self.follower.on_order(message)
            elif isinstance(message, Profile):
                self.follower.on_profile(message)
            elif isinstance(message, Beacon) and setup.ahead and message.sender == setup.ahead.name:
                self._ahead = (
                    message if self._ahead is None or message.tick > self._ahead.tick else self._ahead
                )
        outputs = Outputs(tick, [])
        self.protection.observe(
            tick, readings, {self._ahead.sender: self._ahead} if self._ahead else {}, outputs.notes
        )
        status = self.orders.status(self.protection.own.valid, self.driving is None, readings.drive_ok)
        outputs.command = self._command(tick, self._demand(outputs, readings, status))
        if tick >= self._next_beacon or (status, self.orders.stop) != self._announced:
            self._speak(outputs, status)
        return outputs

    def _demand(self, outputs: Outputs, readings: Readings, status: Status) -> Demand | None:
        """None for the emergency brake."""
        own, view = self.protection.own, self.view
        if self.driving is None or self.orders.stop or status in ("encoder_fault", "starting"):
            return None
        view.tick, view.position, view.speed = outputs.tick, own.position, own.speed
        view.target_speed, view.readings, view.notes = self.orders.target_speed, readings, outputs.notes
        view.guidance = self.follower.guide(outputs.tick, own.position, own.speed)
        try:
            demand = self.driving.drive(view)
            if not math.isfinite(demand.force):
                raise FloatingPointError("its force is not finite")
        except Exception as error:
            self.driving = None
            outputs.notes.append(controller_note(error))
            return None
        return demand

    def _command(self, tick: int, demand: Demand | None) -> Command:
        view, cab, vehicle_ahead = self.view, self.setup.own.type, self.protection.vehicle_ahead
        wanted, reference = FULL_BRAKE, None if demand is None else demand.reference
        asked = demand
        if demand is not None:
            mass, load = view.stock.mass * view.stock.inertia, view.load()
            wanted = (min(demand.force, view.stock.thrust_limit(view.speed)) - load) / mass
            if wanted > (cap := self.signalling.cap(view.guidance.halt if view.guidance else math.inf)):
                wanted, demand = cap, Demand(mass * cap + load, demand.reference)
        permit = self.protection.permit(tick, max(wanted, FULL_BRAKE), False)
        view.overruled = None
        if demand is not None and (permit.supervised or demand is not asked):
            view.overruled = view.force_for(max(permit.acceleration, -cab.brake_deceleration))
        self._acceleration = max(permit.acceleration, -cab.brake_deceleration if view.speed > 0.0 else 0.0)
        return Command(
            demand.force if demand else 0.0,
            0.0,
            permit.ceiling,
            None,
            gap_source="radio" if vehicle_ahead and vehicle_ahead.beacon else None,
            supervised=permit.supervised,
            reference_speed=reference,
            notch=demand.notch if demand else None,
            efforts=demand.efforts if demand else (),
            fences=demand.fences if demand else (),
        )

    def _speak(self, outputs: Outputs, status: Status) -> None:
        tick, own, setup, vehicle_ahead = (
            outputs.tick,
            self.protection.own,
            self.setup,
            self.protection.vehicle_ahead,
        )
        self._next_beacon = (tick // self._period + 1) * self._period
        self._announced = self.orders.note_changes(self._announced, status, outputs.notes)
        outputs.radio.extend(self.follower.speak(tick))
        audience = dict.fromkeys([CONTROL_ROOM, setup.behind, setup.ahead.name if setup.ahead else None])
        outputs.radio.append(
            Beacon(
                setup.name,
                tick,
                tuple(name for name in audience if name),
                own.position,
                own.position_error,
                own.speed * own.scale,
                self._acceleration,
                charge=1.0,
                status=status,
                emergency=self.orders.stop,
                role="none",
                leader=None,
                convoy=NEVER,
                lineup=NEVER,
                order=self.orders.serial,
                promise=None,
                need=NO_STATOR,
                master_claim=NEVER,
                stator=None,
                gap=vehicle_ahead.bounds.gap if vehicle_ahead and vehicle_ahead.beacon else None,
                safe_gap=None,
                gap_source="radio" if vehicle_ahead and vehicle_ahead.beacon else None,
                lag=0.0,
            )
        )
