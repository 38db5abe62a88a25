"""One of our nodes as a mosaik simulator in a process of its own."""

from typing import Any

import mosaik_api_v3

from contenders.guest import Guest


class NodeSimulator(mosaik_api_v3.Simulator):
    def __init__(self) -> None:
        model = {"public": True, "params": ["setup"], "attrs": ["inputs", "outputs"]}
        super().__init__({"type": "time-based", "models": {"Node": model}})

    def create(self, num: int, model: str, setup: str) -> list[dict[str, str]]:
        self._guest = Guest(setup.encode())
        return [{"eid": "node", "type": model}]

    def step(self, time: int, inputs: dict[str, Any], max_advance: int) -> int:
        (given,) = inputs["node"]["inputs"].values()
        self._answer = self._guest.step(given.encode()).decode()
        return time + 1

    def get_data(self, outputs: dict[str, Any]) -> dict[str, Any]:
        return {"node": {"outputs": self._answer}}


if __name__ == "__main__":
    mosaik_api_v3.start_simulation(NodeSimulator())
