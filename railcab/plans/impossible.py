"""A trip for which there is no plan."""

from railcab.reading.errors import InputError


class ImpossibleTrip(InputError):
    """No plan exists. `shortest_time` and `position` say why, where one of them does."""

    def __init__(
        self, message: str, shortest_time: float | None = None, position: float | None = None
    ) -> None:
        super().__init__(message)
        self.shortest_time = shortest_time
        self.position = position
