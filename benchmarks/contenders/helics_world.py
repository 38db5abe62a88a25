"""HELICS steps our nodes, with one time grant for each federate and tick. The variant is its type of core."""

import subprocess
import sys
from contextlib import ExitStack

import helics

from contenders.helics_node import connect, join
from contenders.job import Job
from contenders.plant import Plant
from railcab.bus.broker_process import free_port


def main(job: Job) -> None:
    plant, core, port = Plant(job), job.variant, free_port()
    options = f"--federates={len(plant.setups) + 1} --local_interface=127.0.0.1 --port={port} --timeout=120s"
    broker = helics.helicsCreateBroker(core, "", options)
    with ExitStack() as cleanup:
        for name, setup in plant.setups.items():
            command = [sys.executable, "-m", "contenders.helics_node", name, core, str(port), str(job.ticks)]
            node = cleanup.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE))
            cleanup.callback(node.kill)
            assert node.stdin is not None
            node.stdin.write(setup)
            node.stdin.close()
        world = join("world", core, port, last=True)
        links = {name: connect(world, f"inputs/{name}", f"outputs/{name}") for name in plant.setups}
        helics.helicsFederateEnterExecutingMode(world)
        for tick in range(job.ticks):
            for name, given in plant.sense().items():
                helics.helicsPublicationPublishBytes(links[name][0], given)
            helics.helicsFederateRequestTime(world, tick + 1)
            plant.advance({name: helics.helicsInputGetBytes(answer) for name, (_, answer) in links.items()})
        helics.helicsFederateDisconnect(world)
        helics.helicsBrokerWaitForDisconnect(broker, 10_000)
    helics.helicsCloseLibrary()
    plant.report()


if __name__ == "__main__":
    main(Job.given())
