"""From an acceleration to thrust, and the cab's part in setting the stator under it."""

from collections.abc import Mapping
from typing import Final

from railcab_core.messages.plant import FULL_BRAKE
from railcab_core.messages.radio import TRACK, Beacon, StatorNeed, StatorNotice, StatorPlan, StatorRequest
from railcab_core.messages.setup import CabSetup
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.protection import Permit
from railcab_core.track.route import Route
from railcab_core.vehicles.motor import MAX_STATOR_CURRENT, thrust_constant
from railcab_core.vehicles.sheet import GRAVITY
from railcab_node.operating_point import assign, state_need

SMOOTHING: Final = 0.5  # s over which thrust is averaged, so that sensor noise does not swing the stator
PEAK_MEMORY: Final = 2.0  # s
CURRENT_DEADBAND: Final = 2.0  # A; smaller changes are not worth the risk of a missed announcement
FREQUENCY_DEADBAND: Final = 1.0  # Hz
BRAKE_RESERVE: Final = 0.5  # share of the brake that may be needed against a wrong thrust


class Drive:
    def __init__(self, setup: CabSetup, route: Route) -> None:
        self._name = setup.name
        self._cab = setup.own.type
        self._site = setup.site
        self._route = route
        self._constant = thrust_constant(self._cab)
        self._mean_thrust = 0.0
        self._peak_thrust = 0.0
        self._load = 0.0
        self.plan: StatorPlan | None = None
        self.group: tuple[str, ...] = ()
        self.thrust = 0.0
        self.current_limit = 0.0
        self.acceleration = 0.0  # what the last demand can be expected to give

    @property
    def master(self) -> str | None:
        return self.plan.master if self.plan else None

    def on_notice(self, notice: StatorNotice) -> None:
        if self.plan is None or notice.plan.issued >= self.plan.issued:
            self.plan, self.group = notice.plan, notice.to

    def on_beacon(self, beacon: Beacon) -> None:
        """A slave that misses the track's notice gets the settings from its master."""
        plan = beacon.stator
        if plan and self.plan and beacon.sender == self.plan.master and plan.issued > self.plan.issued:
            self.plan = plan

    def locate(self, own: Odometry, gap: float | None) -> float:
        """Work out the load where the next command will act, and return the most that the cab can accelerate."""
        cab = self._cab
        front = own.position + own.speed * (cab.actuator_delay + self._site.step / 2)
        resistance = cab.resistance(own.speed, self._route.curvature(front - cab.length / 2), gap)
        self._load = resistance + cab.mass * GRAVITY * self._route.gradient(front, cab.length)
        return (cab.max_thrust - self._load) / cab.mass

    def demand(self, permit: Permit, speed: float, working: bool) -> None:
        """Set `thrust` by inverse dynamics. What the motor cannot take off, the mechanical brake does."""
        cab, acceleration = self._cab, permit.acceleration
        idle = not working or acceleration <= FULL_BRAKE or (speed <= 0.0 and acceleration <= 0.0)
        wanted = 0.0 if idle else cab.mass * acceleration + self._load
        self.thrust = min(cab.max_thrust, max(-cab.max_thrust, wanted))
        # Even at full stator current, the motor must not break a promise, nor overpower the brake.
        most = cab.mass * max(0.0, permit.motor_braking)
        if self.thrust > 0.0:
            most = self.thrust + BRAKE_RESERVE * cab.mass * cab.brake_deceleration
            most = min(most, cab.mass * max(0.0, permit.motor_thrust))
        self.current_limit = min(cab.max_secondary_current, most / (self._constant * MAX_STATOR_CURRENT))
        available = 0.0
        if working and self.plan:
            available = self._constant * self.plan.coming.current * cab.max_secondary_current
        hardest = -cab.brake_deceleration - self._load / cab.mass
        self.acceleration = max(hardest, min(acceleration, (available - self._load) / cab.mass))
        if speed <= 0.0:
            self.acceleration = max(0.0, self.acceleration)
        step = self._site.step
        self._mean_thrust += (self.thrust - self._mean_thrust) * step / SMOOTHING
        self._peak_thrust = max(abs(self.thrust), self._peak_thrust * (1.0 - step / PEAK_MEMORY))

    def need(self, speed: float, charge: float) -> StatorNeed:
        return state_need(self._cab, speed, self.acceleration, self._mean_thrust, self._peak_thrust, charge)

    def request(self, tick: int, need: StatorNeed, heard: Mapping[str, Beacon]) -> StatorRequest | None:
        """A master's request for a new setting, if the present one no longer fits its group."""
        if self.plan is None or self.plan.master != self._name:
            return None
        oldest = tick - self._site.stale_ticks
        others = [heard[name].need for name in self.group if name in heard and heard[name].tick >= oldest]
        setting, present = assign([need, *others]), self.plan.coming
        if (
            abs(setting.current - present.current) < CURRENT_DEADBAND
            and abs(setting.frequency - present.frequency) < FREQUENCY_DEADBAND
            and (setting.current <= present.current or self._peak_thrust < 0.9 * self._cab.max_thrust)
        ):
            return None
        return StatorRequest(self._name, tick, (TRACK,), setting)
