"""How far along a curved track a radar sees."""

import math
from typing import Final

from railcab_core.track.route import LAP_MARGIN, Route

CELL: Final = 2.0  # m; how far a beam reaches is worked out once for each cell of this length


class Sight:
    """Of a beam of ±`beam` radians, which sees `reach` metres on straight track."""

    def __init__(self, route: Route, beam: float, reach: float) -> None:
        self._route = route
        self._beam = beam
        self._reach = reach
        self._by_cell: dict[int, float] = {}

    def at(self, position: float) -> float:
        """How far it sees without a break."""
        if not self._route.sharpest_curve:
            return self._reach
        cell = math.floor((position - self._route.lap_origin(position)) / CELL)
        found = self._by_cell.get(cell)
        if found is None:
            found = self._by_cell[cell] = self._trace((cell + 0.5) * CELL)
        return found

    def least(self, start: float, end: float) -> float:
        """The least from anywhere on a stretch."""
        least = self.at(end)
        while start < end:
            least = min(least, self.at(start))
            origin, lap_end = self._route.lap_origin(start), self._route.lap_end(start)
            cell_end = origin + (math.floor((start - origin) / CELL) + 1) * CELL
            start = (
                min(cell_end, lap_end) if lap_end > start else cell_end
            ) + 1e-6  # a lap cuts its last cell short
        return least

    def _trace(self, position: float) -> float:
        # The bearing of a point is the mean heading on the way there: exact on a circle, close elsewhere.
        heading = heading_sum = metre = turn = 0.0
        route, turn_ends = self._route, -math.inf
        while metre < self._reach:
            if (middle := position + metre + 0.5) >= turn_ends:
                piece = route.piece_at(middle)
                turn, turn_ends = piece.curvature, route.lap_origin(middle) + piece.end - LAP_MARGIN
            heading_sum += heading + turn / 2
            heading += turn
            if abs(heading_sum) > self._beam * (metre + 1.0):
                return metre
            metre += 1.0
        return self._reach
