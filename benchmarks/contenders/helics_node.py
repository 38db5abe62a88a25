"""One of our nodes as a HELICS federate in a process of its own. Its setup comes on standard input."""

import sys
from typing import Any

import helics

from contenders.guest import Guest


def join(name: str, core: str, port: int, *, last: bool = False) -> Any:
    """A federate with a period of one tick. The `last` is granted a time once the others are through it."""
    info = helics.helicsCreateFederateInfo()
    helics.helicsFederateInfoSetCoreTypeFromString(info, core)
    helics.helicsFederateInfoSetCoreInitString(
        info, f"--federates=1 --broker_address=127.0.0.1 --brokerport={port} --timeout=120s"
    )
    helics.helicsFederateInfoSetTimeProperty(info, helics.HELICS_PROPERTY_TIME_PERIOD, 1.0)
    helics.helicsFederateInfoSetFlagOption(info, helics.HELICS_FLAG_UNINTERRUPTIBLE, True)
    helics.helicsFederateInfoSetFlagOption(info, helics.HELICS_FLAG_WAIT_FOR_CURRENT_TIME_UPDATE, last)
    return helics.helicsCreateValueFederate(name, info)


def connect(federate: Any, sent: str, received: str) -> tuple[Any, Any]:
    return (
        helics.helicsFederateRegisterGlobalPublication(federate, sent, helics.HELICS_DATA_TYPE_RAW),
        helics.helicsFederateRegisterSubscription(federate, received),
    )


def main(name: str, core: str, port: int, ticks: int) -> None:
    guest, federate = Guest(sys.stdin.buffer.read()), join(name, core, port)
    outputs, inputs = connect(federate, f"outputs/{name}", f"inputs/{name}")
    helics.helicsFederateEnterExecutingMode(federate)
    for tick in range(ticks):
        helics.helicsFederateRequestTime(federate, tick + 1)
        helics.helicsPublicationPublishBytes(outputs, guest.step(helics.helicsInputGetBytes(inputs)))
    helics.helicsFederateRequestTime(federate, ticks + 1)
    helics.helicsFederateDisconnect(federate)
    helics.helicsCloseLibrary()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
