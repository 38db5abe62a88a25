"""The one table of node roles, and the host that every runner keeps a node in."""

from dataclasses import replace

from control_room.node import ControlRoom
from railcab.plugins import active_plugins
from railcab_core.messages.plant import Inputs, Node, Note, Outputs
from railcab_core.messages.setup import CabSetup, ControllerChoice, Setup, TrackSetup, TrainSetup
from railcab_core.onboard.failure import ControllerError, controller_note
from railcab_node.controllers import CONTROLLERS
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
        self._plugins = active_plugins()
        self._notes: list[Note] = []
        self.node = self._build()
        self._boot = 0

    def step(self, inputs: Inputs) -> Outputs:
        if inputs.boot != self._boot:
            self._boot = inputs.boot
            self.node = self._build()
        outputs = self.node.step(inputs)
        if self._notes:
            outputs.notes[:0], self._notes = self._notes, []
        return outputs

    def _build(self) -> Node:
        setup = self.setup
        if not isinstance(setup, CabSetup) or setup.controller.name in CONTROLLERS:
            return build_node(setup)
        # A cab knows only the built-in controllers, so a plug-in is fitted afterwards.
        cab = Cab(replace(setup, controller=ControllerChoice()))
        try:
            cab.driver.controller = self._plugins.build(setup.controller)
        except ControllerError as error:
            cab.driver.failed = True
            self._notes.append(controller_note(error))
        return cab
