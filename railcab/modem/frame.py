"""A frame on the wire: 00, COBS(header, payload, authentication code, CRC), 00.

The leading zero ends whatever noise came before, so a good frame is always read. It also means that a frame is
never the bare `+++` that takes an XBee into command mode. The CRC tells noise from a wrong key.
"""

import hmac
from binascii import crc_hqx
from dataclasses import dataclass

from cobs import cobs

from railcab.modem.codec import VERSION, Codec
from railcab.modem.fields import Bits, CodecError
from railcab_core.messages.radio import Message

MAX_FRAME = 95  # bytes, which fit one packet in every configuration of an XBee 802.15.4
HEADER = {"version": 4, "kind": 4, "sender": 6, "sequence": 10, "stamp": 26, "age": 14}  # bits
SEQUENCES = 1 << HEADER["sequence"]
WRAPPING = 5  # bytes: the CRC, COBS and two zeros

_HEADER_BYTES = sum(HEADER.values()) // 8
_CODE_BYTES = 6  # as in MAVLink 2
OVERHEAD = _HEADER_BYTES + _CODE_BYTES + WRAPPING


class RejectedError(Exception):
    """`cause` is the word under which it is counted. `sender` is whom the frame names, if it can be read."""

    def __init__(self, cause: str, sender: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.sender = sender


@dataclass(frozen=True, slots=True)
class Frame:
    sequence: int  # 0 only for the first of a sender's life
    stamp: int  # the tick at which it went to the modem
    message: Message


def wrap(content: bytes) -> bytes:
    return b"\0%b\0" % cobs.encode(content + crc_hqx(content, 0xFFFF).to_bytes(2))


class Splitter:
    """Finds frames in a stream, however it is cut into reads. It holds less than one frame."""

    def __init__(self) -> None:
        self.held = b""

    def feed(self, data: bytes) -> list[bytes | None]:
        """The content of each frame that `data` completes, or None for one that is corrupt."""
        *pieces, rest = (self.held + data).split(b"\0")
        self.held = rest[: MAX_FRAME - 1]  # still too long to pass
        return [_unwrap(piece) for piece in pieces if piece]


def _unwrap(piece: bytes) -> bytes | None:
    if len(piece) > MAX_FRAME - 2:
        return None
    try:
        checked: bytes = cobs.decode(piece)
    except cobs.DecodeError:
        return None
    return checked[:-2] if len(checked) > 2 and crc_hqx(checked, 0xFFFF) == 0 else None


class Sealer:
    """Writes and reads the frames of one run. Its key is of no use in another session."""

    def __init__(self, codec: Codec, secret: str, session: str) -> None:
        self._codec = codec
        self._kinds = list(codec.layouts)
        self._key = hmac.digest(secret.encode(errors="surrogateescape"), session.encode(), "sha256")

    def seal(self, frame: Frame) -> bytes:
        """Raises CodecError."""
        message, header = frame.message, Bits()
        kind, sender = self._kinds.index(message.kind), self._codec.nodes.index(message.sender)
        values = (VERSION, kind, sender, frame.sequence, frame.stamp, frame.stamp - message.tick)
        for value, width in zip(values, HEADER.values(), strict=True):
            header.put(value, width)
        signed = header.padded() + self._codec.encode(message)
        return wrap(signed + self._code(signed))

    def open(self, content: bytes) -> Frame:
        """Raises RejectedError. No payload is read before it is authenticated."""
        if len(content) < _HEADER_BYTES + _CODE_BYTES:
            raise RejectedError("corrupt")
        signed, code = content[:-_CODE_BYTES], content[-_CODE_BYTES:]
        header = Bits(signed[:_HEADER_BYTES])
        version, kind, index, sequence, stamp, age = map(header.take, HEADER.values())
        sender = self._codec.nodes[index] if index < len(self._codec.nodes) else None
        if version != VERSION:
            raise RejectedError("version", sender)
        if sender is None or not hmac.compare_digest(code, self._code(signed)):
            raise RejectedError("authentication", sender)
        if kind >= len(self._kinds) or age > stamp:
            raise RejectedError("malformed", sender)
        try:
            message = self._codec.decode(self._kinds[kind], sender, stamp - age, signed[_HEADER_BYTES:])
        except CodecError:
            raise RejectedError("malformed", sender) from None
        return Frame(sequence, stamp, message)

    def _code(self, signed: bytes) -> bytes:
        return hmac.digest(self._key, signed, "sha256")[:_CODE_BYTES]
