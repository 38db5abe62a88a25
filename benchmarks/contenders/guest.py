"""One of our nodes, for another co-simulator to step.

It uses our own JSON codec, but answers with one message a tick, radio included. Over MQTT we pay for a
message for each radio message as well, so the peers have the easier task.
"""

from railcab.bus import wire
from railcab.runners.host import Host
from railcab_core.messages.plant import Outputs

OUTPUTS = wire.Form[Outputs](Outputs, shortcut=wire.RADIO_BY_KIND)


class Guest:
    def __init__(self, setup: bytes) -> None:
        self._host = Host(wire.decode_setup(setup))

    def step(self, inputs: bytes) -> bytes:
        return OUTPUTS.encode(self._host.step(wire.INPUTS.decode(inputs)))
