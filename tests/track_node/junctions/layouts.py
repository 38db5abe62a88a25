"""Small networks."""

from tests.simulation import cab


def fork(length=600, branch=200, loop=False, **ends):
    """One branch named `side`, with the given `leaves` and `joins`."""
    side = {"name": "side", "segments": [{"length": branch}], **ends}
    return {"loop": loop, "segments": [{"length": length}], "branches": [side]}


RAMP = fork(joins=200)


def rivals(main_charge=0.5, side_charge=0.9, side_position=60, speed=7):
    """Two cabs that would reach the merge of RAMP together."""
    return [
        cab("a", 60, speed, charge=main_charge),
        cab("m", side_position, speed, line="side", charge=side_charge),
    ]
