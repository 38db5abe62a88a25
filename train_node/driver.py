"""A train's driver and its wheel drive. A train knows of the vehicle ahead by radio alone, and makes no promises."""

import math

from railcab_core.messages.plant import FULL_BRAKE, Command, Note, Readings
from railcab_core.messages.radio import Status
from railcab_core.onboard.failure import controller_note
from railcab_core.safety.protection import Permit
from railcab_node.parts import Drive, Driver, Neighbours, Onboard
from train_node.signalling import Signalling
from train_node.view import Demand, Driving, View


class WheelDrive(Drive):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self.demand: Demand | None = None  # this tick's; None for the emergency brake

    def command(self, tick: int, permit: Permit, working: bool) -> Command:
        hardest = self._view.setup.own.type.brake_deceleration if self._view.speed > 0.0 else 0.0
        self.acceleration = max(permit.acceleration, -hardest)
        command = Command(thrust=0.0, current_limit=0.0, ceiling=permit.ceiling, stator=None)
        if (demand := self.demand) is not None:
            command.thrust, command.notch = demand.force, demand.notch
            command.efforts, command.fences = demand.efforts, demand.fences
        return command


class TrainDriver(Driver):
    """Its controller asks for a force, which ordinary braking for what lies ahead may cut."""

    def __init__(self, onboard: Onboard, view: View, drive: WheelDrive, controller: Driving) -> None:
        super().__init__()
        self._onboard = onboard
        self._drive = drive
        self.signalling = Signalling(onboard.setup, onboard.route, onboard.protection)
        self._cut = False
        self.view = view
        self.controller = controller

    def observe(self, tick: int, status: Status, heard: Neighbours, beacon_due: bool) -> None:
        ahead = self._onboard.protection.vehicle_ahead
        self.gap_source = None if heard.ahead is None else "radio"
        self.gap = 0.0 if ahead is None else ahead.bounds.gap
        self.reference = self._drive.demand = None

    def acceleration(self, tick: int, readings: Readings, heard: Neighbours, notes: list[Note]) -> float:
        view, demand = self.view, self._ask_controller(tick, readings, notes)
        if demand is None:
            return FULL_BRAKE
        self.reference = demand.reference
        mass, load = view.stock.mass * view.stock.inertia, view.load()
        wanted = (min(demand.force, view.stock.thrust_limit(view.speed)) - load) / mass
        cap = self.signalling.cap(view.guidance.halt if view.guidance else math.inf)
        self._cut = wanted > cap
        self._drive.demand = Demand(mass * cap + load, demand.reference) if self._cut else demand
        return max(min(wanted, cap), FULL_BRAKE)

    def commanded(self, permit: Permit) -> None:
        view = self.view
        view.overruled = None
        if self._drive.demand is not None and (permit.supervised or self._cut):
            view.overruled = view.force_for(max(permit.acceleration, -view.setup.own.type.brake_deceleration))

    def _ask_controller(self, tick: int, readings: Readings, notes: list[Note]) -> Demand | None:
        """None if it fails."""
        onboard, own, view = self._onboard, self._onboard.own, self.view
        view.tick, view.position, view.speed = tick, own.position, own.speed
        view.target_speed, view.readings, view.notes = onboard.orders.target_speed, readings, notes
        view.guidance = onboard.plan.guide(tick, own.position, own.speed)
        try:
            demand = self.controller.drive(view)
            if not math.isfinite(demand.force):
                raise FloatingPointError("its force is not finite")
        except Exception as error:
            self.failed = True
            notes.append(controller_note(error))
            return None
        return demand
