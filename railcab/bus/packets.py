"""MQTT 3.1.1 PUBLISH packets at QoS 0 (sections 2.2 and 3.3 of the standard), many to a read or a write.

paho spends a system call on each packet sent and four on each received, and in lockstep that took more of
the world's time than the physics did.
"""

MAX_PAYLOAD = 2**22  # bytes
MAX_SETUP = 2**25  # it holds the map
MAX_PACKET = MAX_SETUP + 4096  # with its topic: what a broker of ours must admit

PING = b"\xc0\x00"

_PUBLISH, _RETAINED, _PING_RESPONSE = 0x30, 0x31, 0xD0  # first bytes
_MORE = 0x80  # marks each byte of a length but its last
_LONGEST = 4  # bytes of a length


def publication(topic: str, payload: bytes) -> bytes:
    name = topic.encode()
    head, length = bytearray((_PUBLISH,)), 2 + len(name) + len(payload)
    while length >= _MORE:
        head.append(length % _MORE + _MORE)
        length //= _MORE
    head.append(length)
    return b"".join((head, len(name).to_bytes(2), name, payload))


class Reader:
    """Takes a broker's bytes in pieces of any size."""

    def __init__(self) -> None:
        self._unread = bytearray()

    def feed(self, piece: bytes) -> list[tuple[str, bytes]]:
        """The topics and payloads that are now whole. ValueError for what a subscriber is never sent."""
        data, messages, start = self._unread, [], 0
        data += piece
        while (body := _body(data, start)) is not None:
            first, end = body
            kind, start = data[start], end
            if kind == _PUBLISH:
                payload = first + 2 + int.from_bytes(data[first : first + 2])
                if not first + 2 < payload <= end:
                    raise ValueError("a topic is empty, or longer than its packet")
                messages.append((data[first + 2 : payload].decode(), bytes(data[payload:end])))
        del data[:start]
        return messages


def _body(data: bytearray, start: int) -> tuple[int, int] | None:
    """Where the body of the packet at `start` begins and ends, or None until all of it has come."""
    size, length, at = len(data), 0, start + 1
    # What was retained on the broker earlier is no part of this run, and is passed over.
    if start < size and data[start] not in (_PUBLISH, _RETAINED, _PING_RESPONSE):
        raise ValueError(f"a packet begins with {data[start]:#x}")
    while at < size:
        byte = data[at]
        length += byte % _MORE << 7 * (at - start - 1)
        at += 1
        if byte < _MORE:
            return (at, at + length) if at + length <= size else None
        if at - start > _LONGEST:
            raise ValueError("a packet's length does not end")
    return None
