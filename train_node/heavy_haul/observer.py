"""A Kalman filter for the speeds and coupler forces of the whole chain, from the locomotives' speeds alone.

It also estimates a drag, in m/s², that the model lacks. Without it a heavier train would run slow for ever.
"""

from collections.abc import Sequence

import numpy as np

from train_node.heavy_haul.chain import Array
from train_node.heavy_haul.linear import MN

SPEED_VARIANCE = 0.01  # (m/s)² of a measurement; Zhang and Zhuan's R
# Standard deviations, all assumed. The paper's Q = 50 would stretch each coupler by 7 m a period.
LOCAL_DRAG = 0.01  # m/s² on one mass, for one period
DRAG_DRIFT = 5e-4  # m/s² in a root second
FIRST_DRAG = 0.005  # m/s²
FIRST_SPEED = 0.3  # m/s, of the whole train
FIRST_FORCE = 0.05  # MN


class Observer:
    def __init__(self, a: Array, b: Array, mass: Array, period: float) -> None:
        states, count = b.shape
        self._count = count
        self._a = np.eye(states + 1)
        self._a[:states] = np.column_stack([a, -b @ mass / MN])
        self._b = np.vstack([b, np.zeros(count)])
        local = self._b * (LOCAL_DRAG * mass / MN)
        self._noise = local @ local.T
        self._noise[-1, -1] = DRAG_DRIFT**2 * period
        self._estimate: Array = np.zeros(states + 1)
        self._covariance: Array = np.zeros_like(self._a)

    @property
    def state(self) -> Array:
        return self._estimate[:-1]

    @property
    def drag(self) -> float:
        return float(self._estimate[-1])

    def start(self, speed: float, forces: Array) -> None:
        count = self._count
        self._estimate = np.concatenate([np.full(count, speed), forces, [self.drag]])
        self._covariance = np.diag([*[0.0] * count, *[FIRST_FORCE**2] * (count - 1), FIRST_DRAG**2])
        self._covariance[:count, :count] = FIRST_SPEED**2

    def predict(self, net_forces: Array) -> None:
        self._estimate = self._a @ self._estimate + self._b @ net_forces
        self._covariance = self._a @ self._covariance @ self._a.T + self._noise

    def correct(self, masses: Sequence[int], speeds: Sequence[float]) -> None:
        """The filtered estimate: the paper's eq. 10 is the predictor, and a period old."""
        seen = self._covariance[list(masses)]
        gain = np.linalg.solve(seen[:, list(masses)] + SPEED_VARIANCE * np.eye(len(masses)), seen).T
        self._estimate = self._estimate + gain @ (np.array(speeds) - self._estimate[list(masses)])
        covariance = self._covariance - gain @ seen
        self._covariance = (covariance + covariance.T) / 2.0
