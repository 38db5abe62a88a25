import pytest

from railcab.runners.host import Host
from railcab.scenario import load_scenario
from railcab.world import World
from railcab_core.messages.radio import StatorRequest, StatorSetting
from tests.simulation import cab, changes, column, form, line, rows, simulate


def ticks(scenario, meddle=None):
    world = World(load_scenario(scenario))
    hosts = {node: Host(setup) for node, setup in world.setups.items()}
    while not world.finished:
        for node, given in world.sense().items():
            if meddle and node == "track":
                given.radio.append(meddle(world.tick))
            world.accept(node, hosts[node].step(given))
        world.advance()
        yield world


def test_only_the_sections_under_and_just_ahead_of_a_cab_are_live():
    for world in ticks({"track": line(), "vehicles": [cab("a", 100, 9), cab("b", 20, 3)], "duration": 15}):
        if world.t > 0.3:
            assert len(world.stator.feeds) == 2
            for feed in world.stator.feeds:
                body = world.bodies[feed.master]
                assert body.position - 12 < 6 * min(feed.sections) <= body.position - 3.4
                assert body.position < 6 * (max(feed.sections) + 1) < body.position + 12


@pytest.mark.parametrize(("sender", "obeyed"), [("a", True), ("b", False)])
def test_only_the_master_is_obeyed(sender, obeyed):
    scenario = {"track": line(), "vehicles": column(2, 0, 3), "duration": 3}
    odd = StatorSetting(77.0, 33.0)
    seen = [
        w.stator.feeds for w in ticks(scenario, lambda tick: StatorRequest(sender, tick, ("track",), odd))
    ]
    assert any(feed.setting == odd for feeds in seen for feed in feeds) == obeyed


def test_strangers_on_one_section_agree_a_master_and_part_again():
    cabs = [cab("a", 80, 3), cab("b", 10, 8)]
    result = simulate(
        cabs,
        60,
        {"at": 40, "do": "set_speed", "vehicle": "a", "speed": 10},
        {"at": 40, "do": "set_speed", "vehicle": "b", "speed": 2},
    )
    a, b = rows(result, "a", 1), rows(result, "b", 1)
    assert changes(a.master) == [True]
    assert changes(b.master) == [True, False, True]
    near = (b.gap < 6).to_numpy()
    assert near.any()
    assert (a.stator_frequency.to_numpy() == b.stator_frequency.to_numpy())[near].all()
    assert changes(b.role) == ["none"]


def test_a_hand_over_never_leaves_two_masters_or_costs_thrust():
    cabs = column(3, 6, 4)
    result = simulate(cabs, 20, form(cabs), {"at": 10, "do": "hand_over_master", "vehicle": "c"})
    settled = result.trace[result.trace.t > 1]
    assert (settled.groupby("t").master.sum() == 1).all()
    assert changes(rows(result, "c", 1).master) == [False, True]
    assert (settled.thrust != 0).all()


def test_a_slave_cut_off_from_the_track_is_served_through_its_master():
    cabs = column(2, 5, 4)
    cut = {"at": 15, "do": "radio_loss", "between": ["b", "track"]}
    result = simulate(cabs, 60, form(cabs), cut, {"at": 30, "do": "set_speed", "vehicle": "a", "speed": 8})
    assert rows(result, "b", 55).speed.min() > 7.9


def test_a_wrong_belief_about_the_frequency_loses_thrust():
    deaf = {"at": 2, "do": "radio_loss", "from": "track", "to": "a", "for": 8}
    cabs = [cab("a", 100, 5), cab("b", 92, 5)]
    hand_over = {"at": 0, "do": "hand_over_master", "vehicle": "b"}
    apart = {"at": 2, "do": "radio_loss", "from": "b", "to": "a", "for": 8}
    faster = {"at": 3, "do": "set_speed", "vehicle": "a", "speed": 8}
    a = rows(simulate(cabs, 20, hand_over, deaf, apart, faster), "a")
    lost = a[(a.t > 7) & (a.t < 10)]
    assert (lost.stator_current > 0).all()
    assert (lost.secondary_current > 0).all()
    assert (lost.thrust == 0).all()
    assert a.speed.iloc[-1] > 7.9
