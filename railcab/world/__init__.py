"""The truth: motion, the motor, sensors, the radio channel, faults and the monitors that judge a run."""

from railcab.world.world import World

__all__ = ["World"]
