"""The way from a command to the drive and the brake: a fixed delay, and a watchdog.

The command that answers tick k acts for one tick from k·step + delay. If none has come by then, the
watchdog acts in its place: no thrust, and the brake as hard as the promises that it holds allow.
"""

from railcab_core.messages.plant import FULL_BRAKE, Command
from railcab_core.messages.radio import Promise
from railcab_core.messages.setup import Site

COAST = Command(0.0, 0.0, 0.0, None)  # what is under way at tick 0


class Actuators:
    def __init__(self, site: Site, delay: float) -> None:
        self._step = site.step
        self._whole, self._rest = site.split(delay)
        self._waiting = dict.fromkeys(range(-self._whole, 0), COAST)
        self._acting = COAST
        self._latest_tick = -1
        self.latest = COAST
        self.promises: tuple[Promise, ...] = ()
        self.watchdog_active = False  # the watchdog has the brake

    def accept(self, answered: int, now: int, command: Command) -> bool:
        """Queue the answer to tick `answered`, unless its time has passed."""
        if answered + self._whole < now or answered > now or answered <= self._latest_tick:
            return False
        self._waiting[answered] = self.latest = command
        self._latest_tick = answered
        if command.promises != self.promises:
            # The watchdog lets go of a promise only when it has run out, or a better one covers it.
            offered = command.promises
            kept = [
                old
                for old in self.promises
                if old.until > now
                and not any(
                    new.until >= old.until and new.deceleration <= old.deceleration for new in offered
                )
            ]
            self.promises = (*kept, *offered)
        return True

    def due(self, tick: int) -> tuple[tuple[float, Command], ...]:
        """The commands that act during this tick, each with its duration."""
        before = self._acting
        command = self._waiting.pop(tick - self._whole, None)
        self.watchdog_active = command is None
        if command is None:
            binding = [-promise.deceleration for promise in self.promises if promise.until > tick]
            command = Command(0.0, 0.0, max(binding, default=FULL_BRAKE), None)
            if tick - self._latest_tick > self._whole:
                self.latest = command
        self._acting = command
        if self._rest:
            return (self._rest, before), (self._step - self._rest, command)
        return ((self._step, command),)
