"""mosaik steps our nodes. The world shares the scheduler's process, which saves it a round trip."""

from typing import Any

import mosaik
import mosaik_api_v3

from contenders.job import Job
from contenders.plant import Plant


class WorldSimulator(mosaik_api_v3.Simulator):
    """It has an entity for each node. Its step t ends tick t − 1 and begins tick t."""

    def __init__(self) -> None:
        model = {"public": True, "params": ["name"], "attrs": ["inputs", "outputs"]}
        super().__init__({"type": "time-based", "models": {"Port": model}})

    def init(self, sid: str, time_resolution: float, plant: Plant, ticks: int) -> Any:
        self._plant, self._ticks = plant, ticks
        return self.meta

    def create(self, num: int, model: str, name: str) -> list[dict[str, str]]:
        return [{"eid": name, "type": model}]

    def step(self, time: int, inputs: dict[str, Any], max_advance: int) -> int:
        if time > 0:
            self._plant.advance(
                {name: text.encode() for name, port in inputs.items() for text in port["outputs"].values()}
            )
        if time < self._ticks:  # in mosaik's last step, the nodes get the same again and nobody listens
            self._given = {name: {"inputs": given.decode()} for name, given in self._plant.sense().items()}
        return time + 1

    def get_data(self, outputs: dict[str, Any]) -> dict[str, Any]:
        return self._given


def main(job: Job) -> None:
    plant = Plant(job)
    simulators = {
        "World": {"python": f"{__name__}:WorldSimulator"},
        "Node": {"cmd": "%(python)s -m contenders.mosaik_node --log-level error %(addr)s"},
    }
    settings = {"addr": ("127.0.0.1", 0), "start_timeout": 120}
    with mosaik.World(
        simulators, settings, cache=job.variant == "cache", skip_greetings=True, configure_logging=False
    ) as scheduler:
        world = scheduler.start("World", plant=plant, ticks=job.ticks)
        for name, setup in plant.setups.items():
            port, node = world.Port(name=name), scheduler.start("Node").Node(setup=setup.decode())
            scheduler.connect(port, node, "inputs")
            scheduler.connect(node, port, "outputs", time_shifted=True, initial_data={"outputs": ""})
        scheduler.run(until=job.ticks + 1, print_progress=False)
    plant.report()


if __name__ == "__main__":
    main(Job.given())
