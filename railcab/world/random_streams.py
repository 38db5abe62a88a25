"""Random streams."""

from random import Random


def stream(seed: int, *name: str) -> Random:
    """A stream of its own for each name, so that adding a vehicle does not reshuffle the others."""
    return Random(repr((seed, *name)))
