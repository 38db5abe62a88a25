"""Which cars share a signal. A layout is given by its fences: the first car of each group, from 0."""

from collections.abc import Sequence
from itertools import pairwise

from railcab_core.vehicles.consist import Consist

Fences = tuple[int, ...]

# Chou and Xia's thresholds. Their 0.01 is of half the wheelbase, 8.31 m, over the radius.
SLOPE_THRESHOLD = 5e-3
CURVATURE_THRESHOLD = 1e-2 / (8.31 / 2.0)
COARSENING = 1.25  # of the thresholds, each time that the groups outnumber the channels; assumed


def spans(fences: Fences, cars: int) -> list[range]:
    return [range(first, end) for first, end in pairwise((*fences, cars))]


def kind_fences(consist: Consist) -> Fences:
    """Wherever locomotives and wagons meet."""
    cars = consist.cars
    return tuple(i for i, car in enumerate(cars) if i == 0 or car.locomotive != cars[i - 1].locomotive)


def fixed_fences(consist: Consist, size: int) -> Fences:
    """Zhang and Zhuan's groups, of up to `size` cars of one kind."""
    return tuple(i for run in spans(kind_fences(consist), len(consist.cars)) for i in run[::size])


def adaptive_fences(consist: Consist, slopes: Sequence[float], curvatures: Sequence[float]) -> Fences:
    """Chou and Xia's groups: a car starts one if its kind or its track differs from the last group's first."""
    kinds, scale = set(kind_fences(consist)), 1.0
    while True:
        fences = [0]
        for i in range(1, len(consist.cars)):
            if (
                i in kinds
                or abs(slopes[i] - slopes[fences[-1]]) > scale * SLOPE_THRESHOLD
                or abs(curvatures[i] - curvatures[fences[-1]]) > scale * CURVATURE_THRESHOLD
            ):
                fences.append(i)
        if len(fences) <= max(consist.channels, len(kinds)):
            return tuple(fences)
        scale *= COARSENING
