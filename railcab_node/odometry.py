"""Where the cab is and how fast it goes, from the wheel encoder and the reference points."""

from railcab_core.cab import CabType
from railcab_core.plant import Encoder, Readings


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
        self.scale = 1.0  # best estimate of true distance over counted distance
        self._first_reference: tuple[float, float] | None = None
        self._reference = 0.0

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
        if self._first_reference is None or encoder.reference_position != self._reference:
            self._calibrate(encoder)

    def _calibrate(self, encoder: Encoder) -> None:
        """Cabs compare speeds by radio, where a tenth of a per cent would show as centimetres of gap."""
        self._reference = encoder.reference_position
        if self._first_reference is None:
            self._first_reference = (encoder.reference_position, encoder.reference_count)
        counted = encoder.reference_count - self._first_reference[1]
        excess = encoder.reference_position - self._first_reference[0] - counted
        drift = self._cab.encoder_drift
        spread = (counted * drift) ** 2 + 2 * self._cab.reference_error**2
        if spread > 0.0:
            self.scale = 1.0 + min(drift, max(-drift, excess * counted * drift * drift / spread))
