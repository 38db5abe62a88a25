"""The control room: holds the operator's standing orders, and repeats each until its vehicle acknowledges it."""

from dataclasses import replace

from control_room.dispatch import Dispatcher
from control_room.fleet import Fleet
from control_room.regrouping import Regrouping
from railcab_core.commissioning import ControlRoomSetup
from railcab_core.network import has_junctions
from railcab_core.plant import Inputs, Note, OperatorAction, Outputs
from railcab_core.radio import CONTROL_ROOM, NEVER, Beacon, Order, ProfileRequest

SILENCE = 2.0  # s after which a vehicle is logged as out of contact; assumed
REGROUPING = 1.0  # s for which cabs must run in a new order before their convoy is ordered anew; assumed


class ControlRoom:
    def __init__(self, setup: ControlRoomSetup) -> None:
        self.fleet = Fleet(setup)
        self.dispatcher = Dispatcher(setup)
        self._period = setup.site.ticks(setup.site.radio_period)
        self._silence = setup.site.ticks(SILENCE) + setup.site.stale_ticks
        self._orders: dict[str, Order] = {}
        self._started = NEVER
        self._next_round = 0
        self._silent: set[str] = set()
        self._regrouping = Regrouping(setup.site.ticks(REGROUPING)) if has_junctions(setup.fleet) else None
        self._speeds = dict(setup.target_speeds)
        self._electing: set[str] = set()  # named in a `form_convoy` that has not been ordered yet

    def step(self, inputs: Inputs) -> Outputs:
        tick = inputs.tick
        outputs = Outputs(tick, [])
        if self._started == NEVER:
            self._started = tick
            self._orders = {name: Order(CONTROL_ROOM, tick, (name,), tick) for name in self.fleet.names}
        for message in inputs.radio:
            if isinstance(message, Beacon):
                self.fleet.on_beacon(message)
            elif isinstance(message, ProfileRequest):
                outputs.radio.extend(self.dispatcher.answer(message, tick))
        for action in inputs.actions:
            self._act(action, tick, outputs.notes)
        if inputs.actions or tick >= self._next_round:
            self._next_round = tick + self._period
            if self._regrouping is not None:
                self._regroup(self._regrouping, tick)
            outputs.radio.extend(replace(self._orders[name], tick=tick) for name in self.unacknowledged())
            self._note_silence(outputs)
        return outputs

    def unacknowledged(self) -> list[str]:
        beacons = self.fleet.beacons
        return [n for n, order in self._orders.items() if n not in beacons or beacons[n].order < order.serial]

    def _act(self, action: OperatorAction, tick: int, notes: list[Note]) -> None:
        names = action.vehicles or self.fleet.names
        if self._regrouping is not None and action.do == "form_convoy":
            self._regrouping.unite(set(names))
            self._electing.update(names)
        elif self._regrouping is not None and action.do == "dissolve_convoy":
            self._regrouping.release(set(names))
            for name in names:
                self._order_convoy({name}, tick)
        elif action.do == "form_convoy":
            self._order_convoy({mate for name in names for mate in self._mates(name)}, tick)
        elif action.do == "dissolve_convoy":
            for convoy in dict.fromkeys(self._mates(name) for name in names):
                for remainder in self.fleet.split(convoy, set(names)):
                    self._order_convoy(remainder, tick)
            for name in names:
                self._order_convoy({name}, tick)
        else:
            for name in names:
                order = self._orders[name]
                order.serial = tick
                if action.do == "set_speed":
                    order.speed, order.speed_stamp = action.speed, tick
                    self._speeds[name] = action.speed
                elif action.journey is not None:
                    if self.dispatcher.plan(name, tick, action.journey, self.fleet.state(name), notes):
                        order.plan_stamp = tick
                elif action.do == "hand_over_master":
                    order.master_stamp = tick
                else:
                    order.stop, order.stop_stamp = action.do == "emergency_stop", tick

    def _mates(self, name: str) -> tuple[str, ...]:
        """The convoy that a vehicle is in: as ordered, or after a restart as its beacons say."""
        order = self._orders[name]
        if order.convoy_stamp == NEVER:
            return self.fleet.convoy_of(name)
        return order.members or (name,)

    def _order_convoy(self, names: set[str], tick: int) -> None:
        members = self.fleet.line_up(names) if len(names) > 1 else ()
        for name in names:
            order = self._orders[name]
            order.members, order.elect = members, self.fleet.fills_loop(names)
            order.serial = order.convoy_stamp = tick

    def _regroup(self, regrouping: Regrouping, tick: int) -> None:
        beacons = self.fleet.beacons
        for name, beacon in beacons.items():  # after a restart, the convoys that there are go on
            if (
                beacon.leader is not None
                and beacon.leader != name
                and self._orders[name].convoy_stamp == NEVER
            ):
                regrouping.unite({name, beacon.leader})
        for chain, ring in regrouping.settled(tick, beacons, self._electing):
            members, front = chain if len(chain) > 1 else (), self._orders[chain[0]]
            same = set(members) == set(front.members) if ring else members == front.members
            if same and all(self._orders[name].members == front.members for name in chain):
                continue
            # One that leads from now on, and never had a speed of its own, keeps that of its convoy.
            speed = self._speeds.get(beacons[chain[0]].leader or "", 0.0)
            if speed and not self._speeds.get(chain[0]) and front.speed_stamp == NEVER:
                front.speed, front.speed_stamp, self._speeds[chain[0]] = speed, tick, speed
            for name in chain:
                order = self._orders[name]
                order.members, order.elect = members, ring and chain[0] in self._electing
                order.serial = order.convoy_stamp = tick
        for party in regrouping.parties:
            if party <= beacons.keys():
                self._electing -= party

    def _note_silence(self, outputs: Outputs) -> None:
        for name in self.fleet.names:
            beacon = self.fleet.beacons.get(name)
            silent = outputs.tick - (beacon.tick if beacon else self._started) > self._silence
            if silent != (name in self._silent):
                self._silent ^= {name}
                outputs.notes.append(
                    Note("contact", f"lost contact with {name}" if silent else f"{name} is heard again")
                )
