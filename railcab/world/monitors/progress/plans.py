"""Plans that the control room refuses. Its order book shows what it made of each."""

from dataclasses import replace
from typing import NamedTuple

from railcab_core.messages.plant import Journey, Outputs


class Refusal(NamedTuple):
    vehicle: str
    reason: str
    hurries: bool  # only the time was refused, and the vehicle is sent on the fastest run


class PlanRequests:
    def __init__(self) -> None:
        self._asked: dict[str, tuple[int, Journey]] = {}  # each vehicle's last, with its tick

    def ask(self, name: str, tick: int, journey: Journey) -> None:
        self._asked[name] = tick, journey

    def refusals(self, outputs: Outputs) -> list[Refusal]:
        """The control room works off all requests in one tick, in which it logs plans and stores its book."""
        logged = [note.text for note in outputs.notes if note.kind == "plan"]
        if not logged or outputs.book is None:
            return []
        plans = {basis.vehicle: basis for basis in outputs.book.plans}
        found = []
        for name, (tick, journey) in list(self._asked.items()):
            if tick > outputs.tick:  # in real time an answer can be late
                continue
            del self._asked[name]
            basis = plans.get(name)
            made = basis.journey if basis is not None and basis.stamp >= tick else None
            if made != journey:
                # The log is only quoted.
                reasons = [reason for text in logged if (reason := text.partition(f" {name}: ")[2])]
                reason = reasons[-1] if reasons else "the control room's log says why"
                found.append(Refusal(name, reason, made == replace(journey, time=None)))
        return found
