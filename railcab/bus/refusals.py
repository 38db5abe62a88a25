"""Why a broker will not serve us, in the same words for lockstep and real time."""

import ssl
from collections.abc import Sequence

from railcab.bus.address import Address

_NO_DOT = "Choose a run name without a dot (RAILCAB_RUN, or --run)"


def unreachable(address: Address, error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the certificate of the broker at {address} is not trusted: {error.verify_message} "
            "(RAILCAB_BROKER_CA names a file of authorities to trust)"
        )
    cause = f"cannot reach the broker at {address}: {error.strerror or error}"
    if address.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
        return f"{cause}. The TLS handshake failed: check whether it wants mqtt:// or mqtts://"
    return cause


def refused(address: Address, request: str, reason: object, filters: Sequence[str]) -> str:
    """`reason` is the broker's own, or None if it hung up."""
    if reason is None:
        how = " by hanging up: check the user, the password, and whether it wants mqtt:// or mqtts://"
    else:
        how = f": {reason}"
    dot = f". NATS before 2.10 refuses a dot in a topic. {_NO_DOT}" if dotted(filters) else ""
    return f"the broker at {address} refused {request}{how}{dot}"


def dotted(filters: Sequence[str]) -> bool:
    """Whether the run's name has a dot. Every topic that comes must then have one too."""
    return all("." in name for name in filters)


def dot_replaced(address: Address) -> str:
    return f"the broker at {address} turns a dot in a topic into a slash, as RabbitMQ does. {_NO_DOT}"
