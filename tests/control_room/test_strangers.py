"""No convoy reaches across a vehicle that is not a member."""

import pytest

from tests.simulation import cab, rows, simulate

SPUR = {"name": "spur", "leaves": 800, "segments": [{"length": 100}]}


def order(names, at=0, do="form_convoy"):
    return {"at": at, "do": do, "vehicles": list(names)}


def run(names, *events, loop=False, junctions=False):
    fleet = [cab(name, 200 - 13.4 * i, 6) for i, name in enumerate(names)]
    track = {"loop": loop, "segments": [{"length": 900}], "branches": [SPUR] * junctions}
    if junctions:
        fleet[0]["route"] = ["spur"]
    if junctions and loop:
        track["branches"] = [SPUR | {"joins": 880}]
    return simulate(fleet, 12, *events, track=track, step=0.1)


def roles(result, names):
    """F for front, R for rear and N for none, at the end."""
    return "".join(rows(result, name).role.iloc[-1][0].upper() for name in names)


def warned(result):
    return [(warning["kind"], "not a member" in warning["text"]) for warning in result.summary["warnings"]]


@pytest.mark.parametrize("junctions", [False, True])
@pytest.mark.parametrize(
    ("names", "events", "loop", "expected"),
    [
        ("abc", [order("ac")], False, "NNN"),
        ("abcde", [order("abde")], False, "FRNFR"),
        ("abcde", [order("ab"), order("de"), order("bd", 3)], False, "FRNFR"),
        ("abcd", [order("ab"), order("bd", 3)], False, "FRNN"),
        ("abcd", [order("ac")], True, "NNNN"),
        ("abcdef", [order("abde")], True, "FRNFRN"),
    ],
)
def test_each_unbroken_run_is_a_convoy_and_there_is_a_warning(names, events, loop, expected, junctions):
    result = run(names, *events, loop=loop, junctions=junctions)
    assert roles(result, names) == expected
    assert all(
        set(rows(result, name).role) == {"none"}
        for name, role in zip(names, expected, strict=True)
        if role == "N"
    )
    assert warned(result) == [("convoy_not_formed", True)]


@pytest.mark.parametrize("junctions", [False, True])
def test_naming_the_stranger_too_makes_one_convoy(junctions):
    assert roles(run("abc", order("ac"), order("ab", 3), junctions=junctions), "abc") == "FRR"


def test_who_belongs_together_outlives_a_restart_of_the_control_room():
    crash = {"at": 2, "do": "node_crash", "node": "control_room", "for": 1}
    assert roles(run("abc", order("ac"), crash, order("ab", 5)), "abc") == "FRR"


def test_a_dissolving_order_parts_those_on_either_side():
    events = order("abcd"), order("b", 2, "dissolve_convoy"), order("ab", 4)
    assert roles(run("abcd", *events), "abcd") == "FRFR"


def test_on_a_loop_members_come_round_where_no_stranger_is():
    assert roles(run("abcde", order("abde"), loop=True), "abcde") == "RRNFR"


def test_a_train_is_a_stranger():
    fleet = [cab("a", 900, 6), cab("t", 700, 6, type="diesel"), cab("c", 300, 6)]
    result = simulate(fleet, 12, order("ac"), step=0.1)
    assert (roles(result, "ac"), warned(result)) == ("NN", [("convoy_not_formed", True)])
