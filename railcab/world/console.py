"""The control room's side of the plant link: what the operator does at its console."""

from railcab_core.plant import Inputs, OperatorAction, Outputs


class Console:
    def __init__(self) -> None:
        self._actions: list[OperatorAction] = []

    def enter(self, action: OperatorAction) -> None:
        """An action waits here while the control room is down."""
        self._actions.append(action)

    def give(self, inputs: Inputs) -> None:
        inputs.actions, self._actions = self._actions, []

    def take(self, outputs: Outputs) -> None:
        """The control room's answer."""
