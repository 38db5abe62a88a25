"""When a vehicle that was given a plan really arrives."""

from railcab.scenario import FollowPlan
from railcab.trace import Event
from railcab.world.body import Body

AT_REST = 0.1  # m/s
# Short of its destination by which a vehicle has arrived: this share of its length, within these bounds in metres.
NEAR_ENOUGH = (0.5, 2.0, 10.0)


class Timetable:
    def __init__(self) -> None:
        self._awaited: dict[str, tuple[Body, FollowPlan, float]] = {}
        self.figures: dict[str, dict[str, float]] = {}

    def expect(self, body: Body, order: FollowPlan, destination: float) -> None:
        share, least, most = NEAR_ENOUGH
        self._awaited[body.name] = body, order, destination - min(most, max(least, share * body.type.length))
        self.figures.pop(body.name, None)

    def check(self, t: float) -> list[Event]:
        """`t` is the time after a move."""
        events = []
        for name, (body, order, mark) in list(self._awaited.items()) if self._awaited else ():
            if body.position >= mark and (order.end_speed > 0.0 or body.speed < AT_REST):
                del self._awaited[name]
                self.figures[name] = {"arrival_time": t}
                text = f"{name} has arrived"
                if order.time is not None:
                    self.figures[name]["lateness"] = late = t - order.at - order.time
                    text += f", {abs(late):.1f} s {'late' if late > 0 else 'early'}"
                events.append(Event(t, "world", "arrival", text))
        return events
