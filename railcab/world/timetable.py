"""When a vehicle that was given a plan really arrives."""

from railcab.scenario import FollowPlan
from railcab.trace import Event
from railcab.world.body import Body
from railcab.world.train_body import TrainBody

AT_REST = 0.1  # m/s
NEAR_ENOUGH = (2.0, 10.0)  # m short of its destination at which a cab, and a train, has arrived


class Timetable:
    def __init__(self) -> None:
        self._awaited: dict[str, tuple[Body, FollowPlan, float]] = {}
        self.figures: dict[str, dict[str, float]] = {}

    def expect(self, body: Body, order: FollowPlan, destination: float) -> None:
        self._awaited[body.name] = body, order, destination - NEAR_ENOUGH[isinstance(body, TrainBody)]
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
