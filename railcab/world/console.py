"""The control room's side of the plant link: the operator's console, and its non-volatile store.

An action is kept until a stored order book includes it, so a restart at any moment loses none. The control room
asks for the book itself, because in real time the world cannot tell that its process is a new one.
"""

from dataclasses import replace

from railcab_core.messages.plant import Inputs, OperatorAction, OrderBook, Outputs


class Console:
    def __init__(self) -> None:
        self._entered = 0
        self._new: list[OperatorAction] = []
        self._unstored: list[OperatorAction] = []
        self._book: OrderBook | None = None
        self._recalled = False

    def enter(self, action: OperatorAction) -> None:
        """An action waits here while the control room is down."""
        self._entered += 1
        action = replace(action, number=self._entered)
        self._new.append(action)
        self._unstored.append(action)

    def give(self, inputs: Inputs) -> None:
        inputs.actions, self._new = self._new, []
        if self._book is not None:
            inputs.stored = self._book.revision
        if self._recalled:
            inputs.book, inputs.actions, self._recalled = self._book, list(self._unstored), False

    def take(self, outputs: Outputs) -> None:
        """The control room's answer. In real time, answers can come late and out of order."""
        self._recalled = self._recalled or outputs.recall
        book = outputs.book
        if book is not None and (self._book is None or book.revision > self._book.revision):
            self._book = book
            self._unstored = [action for action in self._unstored if action.number > book.taken]
