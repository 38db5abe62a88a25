"""What the planner is asked, and how it refuses."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Trip:
    """Positions are those of the front end. The track's stops between `start` and `end` are halts."""

    start: float = 0.0
    end: float | None = None  # None is the track's end, or one lap of a loop
    start_speed: float = 0.0
    end_speed: float = 0.0
    time: float | None = None  # with the dwells; None for the fastest run
    dwell: float = 0.0  # s at each halt
    band: tuple[float, float] | None = None  # the shares of full thrust between which traction is efficient
    reserve: float = 0.0  # the share by which the thrust limit may be exceeded, where a climb needs it


class PlanError(ValueError):
    """No plan exists. The attributes that bear on the cause are set, and the others are None."""

    def __init__(
        self,
        message: str,
        *,
        shortest_time: float | None = None,
        position: float | None = None,
        highest_start_speed: float | None = None,
    ) -> None:
        super().__init__(message)
        self.shortest_time = shortest_time
        self.position = position
        self.highest_start_speed = highest_start_speed
