"""What the world keeps of any vehicle, and what its instruments and monitors read."""

from railcab.trace import Row
from railcab.world.actuators import Actuators
from railcab.world.energy import EnergyAccount
from railcab.world.stator import Stator
from railcab_core.commissioning import Placement, Site
from railcab_core.plant import Feed, Readings
from railcab_core.route import Route


class Body:
    def __init__(self, start: Placement, site: Site, route: Route) -> None:
        self.name = start.name
        self.type = start.type
        self.start = start
        self.position = start.position
        self.speed = start.speed
        self.acceleration = 0.0  # mean over the last tick
        self.hardest_deceleration = 0.0  # at any moment of the last tick
        self.charge = 1.0
        self.gap: float | None = None
        self.feed: Feed | None = None
        self.ranging = True  # it has range sensors
        self.drive_fault = False
        self.spurious_brake = False
        self.actuators = Actuators(site, start.type.actuator_delay)
        self.account = EnergyAccount()
        self.route = route
        self._step = site.step

    def advance(self, tick: int, t: float, stator: Stator) -> Row:
        """Move on by one tick, and return the row that describes it."""
        raise NotImplementedError

    def energy(self) -> EnergyAccount:
        """The account, with what is stored brought up to date."""
        raise NotImplementedError

    def figures(self) -> dict[str, float]:
        """For the summary."""
        return {"energy_mj": self.energy().used / 1e6, "distance": self.position - self.start.position}

    def add_readings(self, readings: Readings) -> None:
        """For a vehicle with more instruments than a cab."""

    def _roll(self, duration: float, acceleration: float) -> float:
        """Move without reversing. Returns the distance run."""
        speed = self.speed
        self.speed = speed + acceleration * duration
        if self.speed > 0.0:
            distance = (speed + self.speed) / 2 * duration
        else:
            self.speed = 0.0
            distance = speed * speed / (-2.0 * acceleration) if speed > 0.0 else 0.0
        if speed > 0.0 and -acceleration > self.hardest_deceleration:
            self.hardest_deceleration = -acceleration
        self.position += distance
        return distance
