"""Who is really ahead of whom where there are junctions, from geometry alone. And what can go wrong only there."""

from collections.abc import Mapping

from railcab.trace import Event, Row
from railcab.world.body import Body
from railcab.world.monitors import CollisionMonitor
from railcab_core.network import Edge, Network, Passage, Way
from railcab_core.plant import Locks
from railcab_core.radio import Beacon

# Both assumed.
DEADLOCK_TIME = 10.0  # s
FREE_TRACK = 15.0  # m beyond a fouling zone's length, with which a waiting cab could have moved on


class Interlocking:
    """Holds the passages granted at the merges. It takes only more of them, and never another order."""

    def __init__(self, merges: int) -> None:
        self.locks: Locks = ((0,),) * merges

    def offer(self, locks: Locks) -> None:
        if len(locks) == len(self.locks) and all(map(_adds_one_at_most, self.locks, locks)):
            self.locks = locks


def _adds_one_at_most(old: tuple[int, ...], new: tuple[int, ...]) -> bool:
    return new in (old, (*old[:-1], old[-1] + 1), (*old, 1))


class Whereabouts:
    """A vehicle is in the way where its rear is: on an edge, or in a switch's fouling zone on all three of them."""

    def __init__(self, network: Network, bodies: Mapping[str, Body], step: float) -> None:
        self._network, self._bodies, self._step = network, bodies, step
        self._passages = {name: network.first(body.start) for name, body in bodies.items()}  # under the rear
        self._ways = {name: body.route for name, body in bodies.items() if isinstance(body.route, Way)}
        self._alongside: set[tuple[str, str]] = set()
        self._asking: set[str] = set()
        self._standing_since: float | None = None
        self.min_gap: float | None = None
        self.monitors: dict[str, CollisionMonitor] = {}
        self._pair()

    def overhear(self, beacon: Beacon) -> None:
        (self._asking.add if beacon.asking else self._asking.discard)(beacon.sender)

    def locate(self, rows: list[Row]) -> list[Row]:
        places = [self._ways[row.vehicle].place(row.position) for row in rows]
        return [
            row._replace(line=line, line_position=at) for row, (line, at) in zip(rows, places, strict=True)
        ]

    def check(self, t: float, faults: bool) -> list[Event]:
        """Call after each move, and after the `monitors` have had theirs."""
        for name, monitor in self.monitors.items():
            self.min_gap = min(monitor.min_gap, monitor.min_gap if self.min_gap is None else self.min_gap)
            self._bodies[name].gap = None
        self._pair()
        return self._side_collisions(t) + self._deadlock(t, faults)

    def _pair(self) -> None:
        rears: dict[Edge, list[tuple[float, Body]]] = {}
        for name, body in self._bodies.items():
            rear, passage = body.position - body.type.length, self._passages[name]
            while rear >= passage.end and (following := passage.next()) is not None:
                passage = self._passages[name] = following
            edge, switch, into = passage.edge, passage.edge.opens, rear - passage.start
            rears.setdefault(edge, []).append((into, body))
            if switch is not None and not switch.merge and into < switch.branch.fouling:
                rears.setdefault(switch.side if edge is switch.main else switch.main, []).append((into, body))
                rears.setdefault(switch.trunk, []).append((switch.trunk.length + into, body))
        for name, body in self._bodies.items():
            found, old = self._ahead(body, rears), self.monitors.pop(name, None)
            if found is None:
                continue
            gap, ahead = found
            lap = gap + body.position + ahead.type.length - ahead.position
            if old is None or old.ahead is not ahead or abs(old.lap - lap) > 1e-3:
                old = CollisionMonitor(body, ahead, lap, self._step)
            self.monitors[name], body.gap = old, gap

    def _ahead(self, body: Body, rears: dict[Edge, list[tuple[float, Body]]]) -> tuple[float, Body] | None:
        passage: Passage | None = self._passages[body.name]
        for _ in range(len(self._network.mains) + len(self._network.sides) + 1):
            if passage is None:
                break
            nearest: tuple[float, Body] | None = None
            for into, other in rears.get(passage.edge, ()):
                gap = passage.start + into - body.position
                if other is not body and gap > -other.type.length and (nearest is None or gap < nearest[0]):
                    nearest = gap, other
            if nearest is not None:
                return nearest
            passage = passage.next()
        return None

    def _side_collisions(self, t: float) -> list[Event]:
        """At a switch, these are found as a gap that closes. At a merge neither is on the other's way yet."""
        fouling: list[tuple[Passage, Body]] = []
        for name, passage in self._passages.items():
            merge, body = passage.edge.closes, self._bodies[name]
            if merge is not None and merge.merge and body.position > passage.end - merge.branch.fouling:
                fouling.append((passage, body))
        events, before, self._alongside = [], self._alongside, set()
        for one, a in fouling:
            for other, b in fouling:
                merge = one.edge.closes
                if (
                    merge is None
                    or merge is not other.edge.closes
                    or one.edge is not merge.side
                    or other.edge is one.edge
                ):
                    continue
                if -a.type.length < (b.position - other.end) - (a.position - one.end) < b.type.length:
                    self._alongside.add((a.name, b.name))
                    if (a.name, b.name) not in before:
                        text = f"{a.name} and {b.name} collided side by side where {merge.branch.name} joins"
                        details = {
                            "vehicle": a.name,
                            "ahead": b.name,
                            "impact_speed": abs(a.speed - b.speed),
                            "side": True,
                        }
                        events.append(Event(t, "monitor", "collision", text, details))
        return events

    def _deadlock(self, t: float, faults: bool) -> list[Event]:
        """With no fault, everyone means to go on and nobody moves, though the track before one of them is free."""
        bodies = self._bodies.values()
        if faults or len(self._asking) < len(bodies) or any(body.speed > 0.0 for body in bodies):
            self._standing_since = None
        elif self._standing_since is None:
            self._standing_since = t
        elif t - self._step < self._standing_since + DEADLOCK_TIME <= t:
            free = FREE_TRACK + max(junction.branch.fouling for junction in self._network.junctions)
            stuck = [body.name for body in bodies if self._room(body) > free + body.type.length]
            if stuck:
                text = f"nobody has moved for {DEADLOCK_TIME:g} s, though the way is clear for {', '.join(stuck)}"
                return [Event(t, "monitor", "deadlock", text, {"vehicle": stuck[0]})]
        return []

    def _room(self, body: Body) -> float:
        room = float("inf") if body.route.loop else body.route.length - body.position
        return room if body.gap is None else min(room, body.gap)
