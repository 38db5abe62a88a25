"""The one table of node roles, and the host that every runner keeps a node in."""

from control_room.node import ControlRoom
from railcab_core.commissioning import CabSetup, Setup, TrackSetup, TrainSetup
from railcab_core.plant import Inputs, Node, Outputs
from railcab_node.node import Cab
from track_node.node import TrackController
from train_node.node import Train


def build_node(setup: Setup) -> Node:
    if isinstance(setup, CabSetup):
        return Cab(setup)
    if isinstance(setup, TrainSetup):
        return Train(setup)
    if isinstance(setup, TrackSetup):
        return TrackController(setup)
    return ControlRoom(setup)


class Host:
    """Steps one node, and replaces it with a blank one whenever the world power-cycles it."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.node = build_node(setup)
        self._boot = 0

    def step(self, inputs: Inputs) -> Outputs:
        if inputs.boot != self._boot:
            self._boot = inputs.boot
            self.node = build_node(self.setup)
        return self.node.step(inputs)
