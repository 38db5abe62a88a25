"""A long train as a chain of masses, from the front. With u the effort and f the force in the coupler behind:

m·dv/dt = u + f_ahead − f − m·(c₀ + c₁·v + c₂·v²) − m·g·(gradient + curve)
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Coupler:
    """Its force is positive in tension. `slack` and `travel` are either way from the middle."""

    stiffness: float
    damping: float
    slack: float = 0.0  # free play
    travel: float = 0.2  # of the draft gear, beyond the slack ...
    stop_stiffness: float = 2e8  # ... after which it is this stiff


@dataclass(frozen=True, slots=True)
class Car:
    """A locomotive, a wagon, or a rake of wagons that moves as one."""

    mass: float
    length: float
    resistance: tuple[float, float, float]  # for each kilogram
    max_brake: float
    coupler: Coupler  # behind it
    max_thrust: float = 0.0  # above zero for a locomotive
    max_power: float | None = None
    max_rate: float | None = None  # N/s by which its effort can change

    @property
    def locomotive(self) -> bool:
        return self.max_thrust > 0.0

    def thrust_limit(self, speed: float) -> float:
        if self.max_power is None or self.max_thrust * speed <= self.max_power:
            return self.max_thrust
        return self.max_power / speed


@dataclass(frozen=True, slots=True)
class Consist:
    cars: tuple[Car, ...]
    channels: int = 32  # separate signals that the train can carry, to locomotives and brakes together
    curve_resistance: float = 0.712  # m; of weight, once divided by the radius: 0.004 m/s² a degree of curve
