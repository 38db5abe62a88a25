"""The monitors that judge a run. They read the truth, and share no code with the nodes."""

from typing import Final

from railcab.world.trace import Event
from railcab.world.vehicles.body import Body
from railcab_core.messages.plant import Feed
from railcab_core.messages.radio import Beacon
from railcab_core.track.route import Route

VIOLATIONS = ("overspeed", "buffer_overrun", "broken_promise", "two_masters", "empty_battery", "deadlock")
OVERSPEED: Final = 0.1  # m/s over a limit that still pass; assumed
RECHARGED: Final = 0.01  # charge above which an empty battery can be reported again


class VehicleMonitor:
    """Watches one vehicle. It reports each violation once, when it begins."""

    def __init__(self, body: Body, route: Route) -> None:
        self._body = body
        self._route = route
        self._promised: dict[float, int] = {}  # until which tick, by deceleration
        self._ongoing: set[str] = set()

    def overhear(self, beacon: Beacon) -> None:
        """A promise counts from when it is sent, whether or not anyone hears it."""
        if (promise := beacon.promise) is not None:
            self._promised[promise.deceleration] = max(
                promise.until, self._promised.get(promise.deceleration, 0)
            )

    def check(self, tick: int, t: float) -> list[Event]:
        """Call after each move; `tick` and `t` are those before it."""
        body, route = self._body, self._route
        found: dict[str, str] = {}
        limit = body.type.max_speed
        if body.speed > route.lowest_limit + OVERSPEED:
            under = route.limits(body.position - body.type.length, body.position, limit)
            limit = min([value for _, value in under], default=limit)
        if body.speed > limit + OVERSPEED:
            found["overspeed"] = f"ran at {body.speed:.2f} m/s where the limit is {limit:.2f} m/s"
        if body.position > route.length and not route.loop:
            found["buffer_overrun"] = f"overran the buffer stop at {body.speed:.2f} m/s"
        for promised, until in self._promised.items():
            if until > tick and body.hardest_deceleration > promised + 1e-6:
                cause = (
                    ": its brake applied by itself, which safety assumes away" if body.spurious_brake else ""
                )
                found["broken_promise"] = (
                    f"slowed at {body.hardest_deceleration:.2f} m/s² inside a promise of {promised:g} m/s²{cause}"
                )
        if body.charge <= (RECHARGED if "empty_battery" in self._ongoing else 0.0):
            found["empty_battery"] = "has an empty battery"
        if not found and not self._ongoing:
            return []
        begun, self._ongoing = [kind for kind in found if kind not in self._ongoing], set(found)
        details = {"vehicle": body.name, "speed": body.speed}
        return [Event(t, "monitor", kind, f"{body.name} {found[kind]}", dict(details)) for kind in begun]


class MasterMonitor:
    """Watches for a stator section that is fed for two masters at once."""

    def __init__(self) -> None:
        self._feeds: tuple[Feed, ...] = ()
        self._ongoing: set[tuple[str, str]] = set()

    def check(self, feeds: tuple[Feed, ...], t: float) -> list[Event]:
        if feeds is self._feeds:
            return []
        self._feeds = feeds
        masters: dict[int, str] = {}
        rivals: dict[tuple[str, str], int] = {}
        for feed in feeds:
            for section in feed.sections:
                if (other := masters.setdefault(section, feed.master)) != feed.master:
                    rivals.setdefault((min(other, feed.master), max(other, feed.master)), section)
        begun, self._ongoing = [pair for pair in rivals if pair not in self._ongoing], set(rivals)
        return [
            Event(t, "monitor", "two_masters", f"{a} and {b} are both master of section {rivals[a, b]}")
            for a, b in begun
        ]
