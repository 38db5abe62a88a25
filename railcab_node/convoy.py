"""The convoy protocol, free of I/O.

An order names the members, front to back. Each freezes its charge as a bid and repeats it to the first
member, the coordinator, until it learns the line-up. The coordinator decides once it has every bid. Whoever
holds a line-up gives it to any member that bids, or whose beacon shows an older one. So loss only delays
agreement, and a member that restarts learns the line-up again from the others.
"""

from enum import Enum
from typing import Final

from railcab_core.messages.radio import NEVER, Beacon, Bid, Lineup, Message, Order, Role

# A cab takes the lead from the one in front only if fuller by this much, since that costs it a lap.
CHARGE_MARGIN: Final = 0.005


class State(Enum):
    ALONE = "alone"
    ELECTING = "electing"
    FRONT = "front"
    REAR = "rear"


class Trigger(Enum):
    """The columns of `TRANSITIONS`."""

    FORM = 0  # a newer convoy order names this cab
    DISSOLVE = 1  # a newer convoy order does not
    LEAD = 2  # a newer line-up has it first
    FOLLOW = 3  # a newer line-up has it further back


# The whole protocol. LEAD and FOLLOW can come again after a decision: a restarted coordinator may decide anew, and
# the newest decision wins. A line-up that comes to a cab which is ALONE is for a convoy that it has left.
# fmt: off
TRANSITIONS: Final[dict[State, tuple[State, ...]]] = {
    #                FORM            DISSOLVE     LEAD         FOLLOW
    State.ALONE:    (State.ELECTING, State.ALONE, State.ALONE, State.ALONE),
    State.ELECTING: (State.ELECTING, State.ALONE, State.FRONT, State.REAR),
    State.FRONT:    (State.ELECTING, State.ALONE, State.FRONT, State.REAR),
    State.REAR:     (State.ELECTING, State.ALONE, State.FRONT, State.REAR),
}
# fmt: on


class Convoy:
    """One cab's end of the protocol. During an election it keeps the place that it had."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.state = State.ALONE
        self.stamp = NEVER
        self.decided = NEVER
        self.lineup: tuple[str, ...] = ()
        self.place = 0  # in the line-up, from the front
        self._members: tuple[str, ...] = ()
        self._elect = False
        self._bids: dict[str, float] = {}
        self._to_tell: dict[str, None] = {}  # a set that keeps its order

    @property
    def role(self) -> Role:
        return "none" if not self.lineup else "rear" if self.place else "front"

    @property
    def leader(self) -> str | None:
        return self.lineup[0] if self.lineup else None

    def follows(self, name: str | None) -> bool:
        """Not always directly, since those between may just have turned off."""
        return self.place > 0 and (self.lineup[self.place - 1] == name or name in self.lineup[: self.place])

    def precedes(self, name: str | None) -> bool:
        rest = self.place + 1
        return rest < len(self.lineup) and (self.lineup[rest] == name or name in self.lineup[rest:])

    def start_formed(self, lineup: tuple[str, ...]) -> None:
        """The place that it has until the first order's election is over."""
        self.lineup, self.place = lineup, lineup.index(self.name)

    def on_order(self, order: Order, charge: float) -> None:
        if order.convoy_stamp <= self.stamp:
            return
        self.stamp, self.decided = order.convoy_stamp, NEVER
        self._members, self._elect = order.members, order.elect
        self._bids, self._to_tell = {self.name: charge}, {}
        if self.name in order.members:
            self._fire(Trigger.FORM)
        else:
            self._fire(Trigger.DISSOLVE)
            self._members, self.lineup, self.place = (), (), 0

    def on_bid(self, bid: Bid) -> None:
        if bid.convoy == self.stamp and bid.sender in self._members:
            self._bids[bid.sender] = bid.charge
            if self.decided != NEVER:
                self._to_tell[bid.sender] = None

    def on_beacon(self, beacon: Beacon) -> None:
        if beacon.lineup < self.decided and beacon.convoy == self.stamp and beacon.sender in self._members:
            self._to_tell[beacon.sender] = None

    def on_lineup(self, lineup: Lineup) -> None:
        if lineup.convoy == self.stamp and lineup.decided > self.decided and lineup.leader in self._members:
            self._adopt(lineup.leader, lineup.decided)

    def speak(self, tick: int) -> list[Message]:
        """What to send now. Call once a radio period."""
        if self.state is State.ELECTING:
            coordinator = self._members[0]
            if self.name != coordinator or len(self._bids) < len(self._members):
                # The coordinator asks everyone, in case it has restarted and they already know.
                to = self._members[1:] if self.name == coordinator else (coordinator,)
                return [Bid(self.name, tick, to, self.stamp, self._bids[self.name])]
            self._adopt(self._winner(), tick)
            self._to_tell = dict.fromkeys(self._members[1:])
        if not self._to_tell:
            return []
        to, self._to_tell = tuple(self._to_tell), {}
        return [Lineup(self.name, tick, to, self.stamp, self.decided, self.lineup[0])]

    def _winner(self) -> str:
        front = self._members[0]
        fullest = max(self._members, key=self._bids.__getitem__)
        return fullest if self._elect and self._bids[fullest] > self._bids[front] + CHARGE_MARGIN else front

    def _adopt(self, leader: str, decided: int) -> None:
        first = self._members.index(leader)
        self.lineup = self._members[first:] + self._members[:first]
        self.place = self.lineup.index(self.name)
        self.decided = decided
        self._fire(Trigger.FOLLOW if self.place else Trigger.LEAD)

    def _fire(self, trigger: Trigger) -> None:
        self.state = TRANSITIONS[self.state][trigger.value]
