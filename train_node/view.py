"""What a train's controller is shown each tick, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from railcab_core.messages.plant import Note, Readings
from railcab_core.messages.setup import VehicleSetup
from railcab_core.onboard.plan_following import Guidance, PlanFollower
from railcab_core.track.route import Route

SPEED_GAIN = 0.3  # 1/s; assumed
UNDER_LIMIT = 0.997  # of a limit, so that the encoder's drift does not wake the supervisor


class View:
    """The train's own idea of itself and of the line. The node brings it up to date each tick."""

    def __init__(self, setup: VehicleSetup, route: Route, follower: PlanFollower) -> None:
        self.setup = setup
        self.stock = setup.own.type.wheels.stock
        self.route = route
        self._follower = follower
        self.tick = 0
        self.position = setup.own.position
        self.speed = setup.own.speed
        self.target_speed = setup.target_speed
        self.guidance: Guidance | None = None
        self.readings: Readings | None = None
        self.notes: list[Note] = []
        self.overruled: float | None = None  # the force that replaced the last demand, if one did

    def reference_at(self, position: float) -> float:
        """The plan's speed, or without one the target speed within the limits under the whole train."""
        if self.guidance is not None:
            return self._follower.speed_at(position)
        top = self.stock.max_speed
        return min(
            self.target_speed, UNDER_LIMIT * self.route.limit_under(position, self.setup.own.type.length, top)
        )

    def load(self) -> float:
        """Newtons of resistance and gradient in still air, where the next command will act."""
        stock, train = self.stock, self.setup.own.type
        front = self.position + self.speed * (train.actuator_delay + self.setup.site.step / 2.0)
        slope = self.route.gradient(front, 0.01 if stock.gradient_at_head else train.length)
        slope += stock.curve_gradient(self.route.curvature(front - train.length / 2.0))
        return stock.running_resistance(self.speed) + stock.mass * stock.gravity * slope

    def force_for(self, acceleration: float) -> float:
        return self.stock.mass * self.stock.inertia * acceleration + self.load()


@dataclass(slots=True)
class Demand:
    """`force` is the whole train's, in newtons; negative to brake. `reference` and `notch` are for the record."""

    force: float
    reference: float
    notch: int | None = None
    efforts: tuple[float, ...] = ()  # the same force car by car, for a train that has cars
    fences: tuple[int, ...] = ()  # the first car of each group that shares a signal


class Driving(Protocol):
    def drive(self, view: View) -> Demand: ...
