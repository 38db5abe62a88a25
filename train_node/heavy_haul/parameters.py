"""The parameters of `open_loop`, `lqr` and `mpc`, and whether they suit a train."""

from dataclasses import dataclass
from typing import ClassVar

from railcab_core.onboard.parameters import option, parameter
from railcab_core.vehicles.consist import Consist
from train_node.heavy_haul.groups import fixed_fences, kind_fences

MOST_UNKNOWNS = 5000  # of one quadratic programme, whose dense matrices then take about a gigabyte


class Unsuitable(ValueError):
    """The parameter `key` cannot be used on this train."""

    def __init__(self, message: str, key: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(slots=True)
class OpenLoop:
    """The force that the model needs to follow the reference, with no feedback."""

    acceleration: float = parameter(0.05, 0.005, 1.0, "m/s²")  # of the reference's ramps; assumed
    margin: float = parameter(0.3, 0.0, 5.0, "m/s")  # by which the reference keeps under a limit; assumed

    measures_every_car: ClassVar[bool] = True  # else it is told the speeds of the locomotives alone

    def check(self, consist: Consist) -> None:
        """Raises Unsuitable. Every consist has the two channels that the open loop needs."""


@dataclass(slots=True)
class Lqr(OpenLoop):
    """Chou and Xia's regulator about that force. The weights are assumed: the paper's do not stabilise."""

    fence: int = parameter(0, 0, 10_000)  # cars in a fixed group; 0 for one traction and one brake signal
    adaptive: bool = False
    feed_forward: str = option("locomotives", "least_squares")
    force_weight: float = parameter(1.0, 0.0, 1e6)  # for each MN² in a coupler
    speed_weight: float = parameter(1.0, 1e-6, 1e6)  # for each (m/s)² of a car
    effort_weight: float = parameter(1.0, 1e-6, 1e6)  # for each (100 kN)² of a car
    period: float = parameter(0.5, 0.1, 20.0, "s")

    def check(self, consist: Consist) -> None:
        if self.adaptive and self.fence:
            raise Unsuitable("fences are either fixed or adaptive. Drop 'fence' or 'adaptive'.", "fence")
        if self.fence:
            _check_fixed_groups(consist, self.fence)
        elif self.adaptive and (least := len(kind_fences(consist))) > consist.channels:
            raise Unsuitable(
                f"adaptive fences make at least {least} groups, and the train has {consist.channels} channels. "
                "Raise the type's 'channels'.",
                "adaptive",
            )


@dataclass(slots=True)
class Mpc(OpenLoop):
    """Zhang and Zhuan's receding horizon, with their values. The weights take forces in MN."""

    braking_penalty: float = parameter(60.0, 0.01, 1e6)
    fence: int = parameter(10, 1, 10_000)
    horizon: int = parameter(8, 1, 60)
    moves: int = parameter(6, 1, 60)
    tail: str = option("balanced", "held")  # after the last move, each effort equals its load or stays
    period: float = parameter(20.0, 1.0, 60.0, "s")
    force_weight: float = parameter(10.0, 0.0, 1e6)
    speed_weight: float = parameter(60.0, 1e-6, 1e6)
    effort_weight: float = parameter(10.0, 1e-6, 1e6)
    max_coupler_force: float = parameter(2e6, 1e4, 1e8, "N")
    max_iterations: int = parameter(60, 1, 1000)  # a node has no clock, so this is its deadline; assumed

    measures_every_car: ClassVar[bool] = False

    @property
    def loaded_periods(self) -> int:
        """Those in which the efforts do not simply cancel the loads."""
        return self.horizon if self.tail == "held" else self.moves

    def check(self, consist: Consist) -> None:
        if self.moves > self.horizon:
            raise Unsuitable(
                f"{self.moves} moves do not fit in a horizon of {self.horizon}. "
                "Lower 'moves' or raise 'horizon'.",
                "moves",
            )
        groups = _check_fixed_groups(consist, self.fence)
        if groups * self.horizon > MOST_UNKNOWNS:
            raise Unsuitable(
                f"{groups} groups over a horizon of {self.horizon} are too many to solve: their product can be "
                f"{MOST_UNKNOWNS} at most. Raise 'fence' or lower 'horizon'.",
                "horizon",
            )


def _check_fixed_groups(consist: Consist, size: int) -> int:
    groups = len(fixed_fences(consist, size))
    if groups > consist.channels:
        larger = range(size + 1, len(consist.cars) + 1)
        fitting = next((n for n in larger if len(fixed_fences(consist, n)) <= consist.channels), None)
        advice = f"Raise 'fence' to {fitting}, or" if fitting else "Raise"
        raise Unsuitable(
            f"a fence of {size} makes {groups} groups, and the train has {consist.channels} channels. "
            f"{advice} the type's 'channels' to {groups}.",
            "fence",
        )
    return groups
