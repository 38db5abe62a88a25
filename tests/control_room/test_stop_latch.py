"""Every short sequence of orders and faults, on the real world and nodes, against a model of what must hold.

Each action has a slot of three ticks. `outage` cuts every link, and the next one restores them. A crash lasts into
the next slot, so the order that follows it meets a node that is down. After each sequence all faults end, and the
fleet must settle on the last orders given.
"""

import io
import pickle
from dataclasses import dataclass, field, is_dataclass
from functools import cache
from random import Random

import pytest

from railcab.scenario import Scenario
from tests.simulation import cab, column
from tests.stepping import Stepper

ACTIONS = ("stop", "resume", "form", "dissolve", "outage", "room crash", "vehicle crash")
STEP = 0.1  # s
SLOT = 3  # ticks
DOWN = SLOT + 1  # ticks for which a crash lasts
SETTLING = 12  # ticks at most
REACHING = 3  # ticks of a working control room and link that get an order on board, even after a restart
ACTING = {"a": 1, "b": 1, "t": 5}  # ticks from a command to the brake
BRAKING = {"a": 2.0, "b": 2.0, "t": 0.8}  # m/s², which only the emergency brake reaches
SPEED = 0.3  # m/s at the start, so that a stop comes to rest within a sequence
CABS = column(2, SPEED, 20, front=900, target_speed=5)
TRAIN = cab("t", 400, SPEED, type="diesel", target_speed=5)


@dataclass
class Model:
    """Knows the actions alone."""

    stop: bool = False
    convoy: bool = False
    cut: bool = False
    down: dict = field(default_factory=dict)  # by node, the ticks left
    offered: int = 0  # ticks for which the stop has been on the air
    held: int = 0  # ticks since it must have been on board

    def act(self, action, victim):
        if action == "resume":
            self.stop, self.offered, self.held = False, 0, 0
        self.stop |= action == "stop"
        self.convoy = action == "form" or (self.convoy and action != "dissolve")
        self.cut ^= action == "outage"
        if action.endswith("crash"):
            self.down["control_room" if action == "room crash" else victim] = DOWN

    def tick(self):
        """A vehicle that is down misses the stop, but that is no excuse to drive."""
        self.offered = (
            self.offered + 1 if self.stop and not (self.cut or self.down.get("control_room")) else 0
        )
        self.held += self.held > 0 or self.offered >= REACHING
        self.down = {node: left - 1 for node, left in self.down.items() if left > 1}

    def allows(self, row):
        stopping = min(BRAKING[row.vehicle], 0.9 * row.speed / STEP)
        return self.held <= ACTING[row.vehicle] or (row.thrust <= 0 and row.acceleration <= -stopping)


class Trial:
    def __init__(self, vehicles, victim):
        self.run = Stepper(vehicles, step=STEP, safety="strict")
        self.model, self.victim = Model(), victim
        self.faults = set()
        self.ticks(SLOT)

    def act(self, action):
        run = self.run
        if action == "outage" and self.model.cut:
            run.world.lift(next(fault for fault in run.world.faults if fault.do == "radio_loss"))
        elif action.endswith("crash"):
            node = "control_room" if action == "room crash" else self.victim
            run.schedule("node_crash", node=node, **{"for": DOWN * STEP})
        elif action in ("form", "dissolve"):
            run.schedule(f"{action}_convoy", vehicles=["a", "b"])
        else:
            run.schedule({"stop": "emergency_stop", "resume": "resume", "outage": "radio_loss"}[action])
        self.model.act(action, self.victim)

    def ticks(self, count):
        for _ in range(count):
            rows = self.run.tick()
            self.model.tick()
            if not all(map(self.model.allows, rows)):
                self.faults.add("drives under a stop")
        self.faults.update(self.run.findings)
        self.run.events.clear()
        return {row.vehicle: row for row in rows}

    def settle(self):
        if self.model.cut:
            self.act("outage")
        for _ in range(SETTLING):
            if not (unsettled := self.unsettled(self.ticks(1))):
                break
        return self.faults | unsettled

    def unsettled(self, rows):
        model, hosts = self.model, self.run.hosts
        roles = ("front", "rear") if model.convoy else ("none", "none")
        checks = {
            "a node is down": self.run.world.faults,
            "not acknowledged": hosts["control_room"].node.unacknowledged(),
            "wrong stop on board": any(hosts[name].node.orders.stop != model.stop for name in rows),
            "not seen to brake": model.stop and any(model.held <= ACTING[name] for name in rows),
            "does not drive": not model.stop and rows["a"].thrust <= 0,
            "wrong convoy": (rows["a"].role, rows["b"].role) != roles,
        }
        return {fault for fault, found in checks.items() if found}


@cache
def is_shared(kind):
    return kind in (Random, Scenario) or (is_dataclass(kind) and kind.__dataclass_params__.frozen)


def freeze(trial):
    """A maker of copies. They share what is frozen, such as the map, and the sources of sensor noise."""
    shared, file = [], io.BytesIO()

    def keep(value):
        if is_shared(type(value)):
            shared.append(value)
            return len(shared) - 1
        return None

    pickler = pickle.Pickler(file)
    pickler.persistent_id = keep
    pickler.dump(trial)

    def thaw():
        unpickler = pickle.Unpickler(io.BytesIO(file.getvalue()))
        unpickler.persistent_load = shared.__getitem__
        return unpickler.load()

    return thaw


def walk(thaw, depth, past=()):
    """Each sequence, with what went wrong in it."""
    for action in ACTIONS:
        trial, sequence = thaw(), (*past, action)
        trial.act(action)
        trial.ticks(SLOT)
        if depth > 1:
            yield from walk(freeze(trial), depth - 1, sequence)
        yield sequence, trial.settle()


@pytest.mark.parametrize(
    ("vehicles", "victim", "depth", "count"),
    [
        pytest.param(CABS, "a", 4, 2_800, id="leader"),
        pytest.param(CABS, "b", 3, 399, id="follower"),
        pytest.param([*CABS, TRAIN], "t", 3, 399, id="train"),
        pytest.param(CABS, "a", 5, 19_607, id="five", marks=pytest.mark.long),
    ],
)
def test_the_last_orders_hold_after_every_sequence(vehicles, victim, depth, count):
    outcomes = dict(walk(freeze(Trial(vehicles, victim)), depth))
    wrong = sorted(((s, faults) for s, faults in outcomes.items() if faults), key=lambda found: len(found[0]))
    assert len(outcomes) == count
    assert not wrong, f"{len(wrong)} sequences go wrong, such as {wrong[:6]}"
