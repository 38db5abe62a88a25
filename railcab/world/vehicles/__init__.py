"""The true motion of each kind of vehicle, with its actuators and its energy."""
