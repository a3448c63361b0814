"""WebSocket frames (RFC 6455 section 5). A whole plain message is a single final frame."""

import struct
from dataclasses import dataclass, field, replace
from typing import Optional

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
RSV1, RSV2, RSV3 = 0x40, 0x20, 0x10


@dataclass(frozen=True, repr=False)
class Frame:
    opcode: int
    payload: bytes = b""
    fin: bool = True
    rsv: int = 0
    mask: Optional[bytes] = field(default=None, compare=False)

    @property
    def compressed(self):
        return bool(self.rsv & RSV1)

    @property
    def control(self):
        return self.opcode >= CLOSE

    @property
    def close_code(self):
        assert self.opcode == CLOSE, f"expected a Close, got {self}"
        return int.from_bytes(self.payload[:2], "big") if self.payload else None

    def encode(self, mask=None):
        head = header(self.fin << 7 | self.rsv | self.opcode, len(self.payload), mask)
        return head + apply_mask(self.payload, mask)

    def __repr__(self):
        return (
            f"Frame(opcode={self.opcode}, fin={self.fin}, rsv={self.rsv:#x}, "
            f"{len(self.payload)} bytes: {self.payload[:60]!r})"
        )


def text(content):
    return Frame(TEXT, content.encode() if isinstance(content, str) else content)


def binary(content):
    return Frame(BINARY, content)


def ping(content=b""):
    return Frame(PING, content)


def pong(content=b""):
    return Frame(PONG, content)


def close(code=None, reason=b""):
    return Frame(CLOSE, b"" if code is None else struct.pack("!H", code) + reason)


def fragments(message, *cuts):
    """The message as several frames, cut at these offsets into its payload."""
    edges = [0, *cuts, len(message.payload)]
    pieces = [message.payload[start:end] for start, end in zip(edges, edges[1:])]
    frames = [Frame(CONTINUATION, piece, fin=False) for piece in pieces]
    frames[0] = replace(frames[0], opcode=message.opcode, rsv=message.rsv)
    frames[-1] = replace(frames[-1], fin=True)
    return frames


def payload_size(frames):
    return sum(len(frame.payload) for frame in frames)


def header(first_byte, length, mask=None):
    mask_bit = 0x80 if mask else 0
    if length < 126:
        head = struct.pack("!BB", first_byte, mask_bit | length)
    elif length < 1 << 16:
        head = struct.pack("!BBH", first_byte, mask_bit | 126, length)
    else:
        head = struct.pack("!BBQ", first_byte, mask_bit | 127, length)
    return head + (mask or b"")


def apply_mask(payload, mask):
    if not mask:
        return payload
    size = len(payload)
    key = (mask * (size // 4 + 1))[:size]
    masked = int.from_bytes(payload, "little") ^ int.from_bytes(key, "little")
    return masked.to_bytes(size, "little")


def read_frame(read):
    """One frame from `read(size)`, which returns exactly `size` bytes."""
    first, second = read(2)
    length = second & 0x7F
    if length >= 126:
        width, least = (2, 126) if length == 126 else (8, 1 << 16)
        length = int.from_bytes(read(width), "big")
        assert length >= least, f"the length {length} is not in its shortest form"
    mask = read(4) if second & 0x80 else None
    payload = apply_mask(read(length), mask)
    return Frame(first & 0x0F, payload, bool(first & 0x80), first & 0x70, mask)
