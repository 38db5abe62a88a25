"""The interlocking of the merges, which outlives a restart of the track controller."""

from railcab_core.messages.plant import Locks


class Interlocking:
    """Holds the passages granted at the merges. It takes only more of them, and never another order."""

    def __init__(self, merges: int) -> None:
        self.locks: Locks = ((0,),) * merges

    def offer(self, locks: Locks) -> None:
        if len(locks) == len(self.locks) and all(map(_adds_one_at_most, self.locks, locks)):
            self.locks = locks


def _adds_one_at_most(old: tuple[int, ...], new: tuple[int, ...]) -> bool:
    return new in (old, (*old[:-1], old[-1] + 1), (*old, 1))
