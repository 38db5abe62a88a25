"""The stator sections, as they really are."""

from typing import Final

from railcab_core.messages.plant import Feed
from railcab_core.messages.setup import Site
from railcab_core.track.layout import SECTION_LENGTH
from railcab_core.track.route import Route
from railcab_core.vehicles.motor import SECTION_RESISTANCE

HOLD_TIME: Final = 0.5  # s for which the inverters carry on without word from the track controller; assumed


class Stator:
    def __init__(self, site: Site, route: Route) -> None:
        self._route = route
        self._hold = site.ticks(HOLD_TIME)
        self._commanded = -1
        self._by_section: dict[int, Feed] = {}
        self.dead: set[int] = set()
        self.feeds: tuple[Feed, ...] = ()
        self.losses: list[float] = []  # W, for each feed

    def command(self, tick: int, feeds: tuple[Feed, ...]) -> None:
        if tick >= self._commanded:
            self._commanded = tick
            if feeds != self.feeds:
                self._switch(feeds)

    def expire(self, tick: int) -> None:
        if self.feeds and tick - self._commanded > self._hold:
            self._switch(())

    def set_dead(self, stretches: list[tuple[float, float]]) -> None:
        route = self._route
        self.dead = set()
        for start, end in stretches:
            span = (end - start) % route.length if end < start else min(end - start, route.length)
            self.dead.update(section for section, _ in route.sections(start, start + span))
        self._switch(self.feeds)

    def under(self, route: Route, front: float, length: float) -> tuple[Feed | None, float]:
        """The feed under a vehicle, and the share of the vehicle's length that it powers."""
        found, powered = None, 0.0
        for section, metres in route.sections(front - length, front):
            feed = self._by_section.get(section)
            if feed is not None and (found is None or feed is found):
                found = feed
                if section not in self.dead:
                    powered += metres
        return found, (1.0 if powered > length - 1e-9 else powered / length)

    def _switch(self, feeds: tuple[Feed, ...]) -> None:
        self.feeds = feeds
        self._by_section = {section: feed for feed in feeds for section in feed.sections}
        self.losses = [
            sum(self._route.section_length(s) for s in feed.sections if s not in self.dead)
            * (SECTION_RESISTANCE / SECTION_LENGTH * feed.setting.current**2)
            for feed in feeds
        ]
