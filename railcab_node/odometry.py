"""Where the cab is and how fast it goes, from the wheel encoder and the reference points."""

from railcab_core.cab import CabType
from railcab_core.plant import Readings


class Odometry:
    """While `valid` is false, the other values are the last good ones."""

    def __init__(self, cab: CabType, step: float) -> None:
        self._cab = cab
        self._step = step
        self.valid = False
        self.position = 0.0
        self.position_error = 0.0  # a bound
        self.speed = 0.0
        self.count = 0.0  # distance run, free of the jumps that reference points make

    def update(self, tick: int, readings: Readings) -> None:
        encoder = readings.encoder
        self.valid = encoder is not None
        if encoder is None:
            return
        run = encoder.count - encoder.reference_count
        self.position = encoder.reference_position + run
        self.position_error = self._cab.reference_error + self._cab.encoder_drift * abs(run)
        self.speed = encoder.speed
        self.count = encoder.count
