"""The operator's standing orders, as one cab holds them. Of each kind, the newest stamp wins."""

from railcab_core.radio import NEVER, Order


class StandingOrders:
    def __init__(self, target_speed: float) -> None:
        self.target_speed = target_speed
        self.stop = False
        self.master_claim = NEVER
        self.serial = NEVER
        self._speed_stamp = NEVER
        self._stop_stamp = NEVER
        self._started: int | None = None
        # A cab that starts in mid-run may have been told to stop, so it waits to hear from the control room.
        self.current = False

    def start(self, tick: int) -> None:
        if self._started is None:
            self._started, self.current = tick, tick == 0

    def on_order(self, order: Order) -> None:
        if self._started is None or order.tick < self._started:
            return  # sent to an earlier life; the control room repeats it if it still stands
        self.current = True
        self.serial = max(self.serial, order.serial)
        self.master_claim = max(self.master_claim, order.master_stamp)
        if order.speed_stamp > self._speed_stamp:
            self.target_speed, self._speed_stamp = order.speed, order.speed_stamp
        self.on_stop_switch(order.stop, order.stop_stamp)

    def on_stop_switch(self, stop: bool, stamp: int) -> None:
        """The switch on board or in the control room. If both move at once, stop wins."""
        if stamp > self._stop_stamp or (stop and stamp == self._stop_stamp):
            self.stop, self._stop_stamp = stop, stamp
