"""Keeping convoys in step with the traffic at junctions.

The operator names who belongs together. Of those, the ones that run directly behind one another form a convoy. So one
that turns off is dropped, one that merges in is taken up, and a stranger that comes between splits the convoy.
"""

from collections.abc import Mapping

from railcab_core.messages.radio import Beacon

Chain = tuple[str, ...]


class Regrouping:
    """`patience` is in ticks."""

    def __init__(self, patience: int) -> None:
        self.parties: list[set[str]] = []
        self._patience = patience
        self._since: dict[Chain, int] = {}

    def settled(self, tick: int, beacons: Mapping[str, Beacon], urgent: set[str]) -> list[tuple[Chain, bool]]:
        """The chains that have lasted, since one breaks for a moment while a cab turns off. Or that are `urgent`."""
        found = [chain for party in self.parties for chain in chains(party, beacons)]
        self._since = {chain: self._since.get(chain, tick) for chain, _ in found}
        return [
            (chain, ring)
            for chain, ring in found
            if chain[0] in urgent or tick - self._since[chain] >= self._patience
        ]

    def unite(self, names: set[str]) -> set[str]:
        """Returns their party, to which each brings the one that it was in."""
        party = self.disband(names)
        self.parties.append(party)
        return party

    def disband(self, names: set[str]) -> set[str]:
        """End every party that has one of these. Returns them and all who were in those."""
        met = [party for party in self.parties if party & names]
        self.parties = [party for party in self.parties if not party & names]
        return names.union(*met)

    def release(self, names: set[str]) -> None:
        self.parties = [party - names for party in self.parties if party - names]


def chains(party: set[str], beacons: Mapping[str, Beacon]) -> list[tuple[Chain, bool]]:
    """Front to back, and whether it closes on itself round a loop. Nothing until every member has been heard."""
    if not party <= beacons.keys():
        return []
    # In the moment of a change, two may name the same one ahead. The nearer has it.
    furthest_first = sorted(party, key=lambda name: (-(beacons[name].gap or 0.0), name))
    behind = {beacons[name].ahead: name for name in furthest_first if beacons[name].ahead in party}
    following, left, found = set(behind.values()), set(party), []

    def merit(name: str) -> tuple[bool, bool, bool, float]:
        beacon = beacons[name]
        return name not in following, beacon.role == "front", beacon.gap is None, beacon.gap or 0.0

    for head in sorted(sorted(party), key=merit, reverse=True):
        chain: list[str] = []
        name: str | None = head
        while name in left:
            left.remove(name)
            chain.append(name)
            name = behind.get(name)
        if chain:
            found.append((tuple(chain), head in following))
    return found
