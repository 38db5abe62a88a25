"""The stator sections, as they really are."""

import math
from typing import Final

from railcab_core.messages.plant import Feed
from railcab_core.messages.setup import Site
from railcab_core.track.layout import SECTION_LENGTH
from railcab_core.track.route import Route
from railcab_core.vehicles.motor import SECTION_RESISTANCE

HOLD_TIME: Final = 0.5  # s for which the inverters carry on without word from the track controller; assumed


class Supply:
    """A feed that is switched on."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.loss = 0.0  # W in the copper of its live sections
        self.users = 0  # the cabs on it in this tick


class Stator:
    def __init__(self, site: Site, route: Route) -> None:
        self._route = route
        self._hold = site.ticks(HOLD_TIME)
        self._commanded = -1
        self._by_section: dict[int, Supply] = {}
        self.dead: set[int] = set()
        self.feeds: tuple[Feed, ...] = ()
        self.supplies: list[Supply] = []  # one for each

    def command(self, tick: int, feeds: tuple[Feed, ...]) -> None:
        if tick >= self._commanded:
            self._commanded = tick
            if feeds is not self.feeds:
                self._switch(feeds)

    def begin_tick(self, tick: int) -> None:
        if self.feeds and tick - self._commanded > self._hold:
            self._switch(())
        for supply in self.supplies:
            supply.users = 0

    def set_dead(self, stretches: list[tuple[float, float]]) -> None:
        route = self._route
        self.dead = set()
        for start, end in stretches:
            span = (end - start) % route.length if end < start else min(end - start, route.length)
            self.dead.update(cover.section for cover in route.sections(start, start + span))
        self._switch(self.feeds)

    def under(self, route: Route, front: float, length: float) -> tuple[Supply | None, float]:
        """The supply that a cab uses in this tick, and the share of the cab's length that it powers."""
        found: Supply | None = None
        powered = 0.0
        for cover in route.sections(front - length, front):
            supply = self._by_section.get(cover.section)
            if supply is not None and (found is None or supply is found):
                found = supply
                if not self.dead or cover.section not in self.dead:
                    powered += cover.metres
        if found is not None:
            found.users += 1
        return found, (1.0 if powered > length - 1e-9 else powered / length)

    def _switch(self, feeds: tuple[Feed, ...]) -> None:
        self.feeds, self.supplies, self._by_section = feeds, [], {}
        for feed in feeds:
            supply, live = Supply(feed), 0.0
            for section in feed.sections:
                self._by_section[section] = supply
                live += 0.0 if section in self.dead else self._route.section_length(section)
            supply.loss = live * (SECTION_RESISTANCE / SECTION_LENGTH * math.pow(feed.setting.current, 2.0))
            self.supplies.append(supply)
