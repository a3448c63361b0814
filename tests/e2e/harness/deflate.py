"""permessage-deflate and deflate-frame over zlib, with a receiver that forgives nothing."""

import re
import zlib

DEFLATE = "permessage-deflate"
DEFLATE_FRAME = "deflate-frame"
WEBKIT_DEFLATE_FRAME = "x-webkit-deflate-frame"
TAIL = b"\x00\x00\xff\xff"


def parameters(extension):
    """The parameters of one permessage-deflate element: a number each, or True if valueless."""
    name, *items = (part.strip() for part in extension.split(";"))
    assert name == DEFLATE
    pairs = (item.partition("=") for item in items)
    found = {key.strip(): int(value.strip(' "')) if value else True for key, _, value in pairs}
    assert len(found) == len(items), f"a parameter is repeated in {extension!r}"
    return found


def limits(extension, sender):
    """The window bits and context takeover that bind `sender`, "client" or "server"."""
    agreed = parameters(extension)
    bits = agreed.get(f"{sender}_max_window_bits", True)
    return 15 if bits is True else bits, f"{sender}_no_context_takeover" not in agreed


def frame_limits(extensions):
    """The window bits and context takeover that a deflate-frame header asks of the other side."""
    bits = re.search(r"max_window_bits=(\d+)", extensions)
    return int(bits[1]) if bits else 15, "no_context_takeover" not in extensions


class Deflater:
    def __init__(self, bits=15, takeover=True):
        # zlib refuses 8 bits, and with 9 it reaches back only 250 bytes.
        self._zlib = zlib.compressobj(1, zlib.DEFLATED, -max(bits, 9))
        self._flush = zlib.Z_SYNC_FLUSH if takeover else zlib.Z_FULL_FLUSH

    def deflate(self, content):
        if not content:
            return b"\x00"
        return (self._zlib.compress(content) + self._zlib.flush(self._flush))[:-len(TAIL)]


class Inflater:
    """Fails on a reference beyond the window or into a forgotten message, and on BFINAL."""

    def __init__(self, bits=15, takeover=True):
        self._bits = bits
        self._takeover = takeover
        self._zlib = zlib.decompressobj(-bits)

    def inflate(self, payload):
        if not self._takeover:
            self._zlib = zlib.decompressobj(-self._bits)
        if self._bits == 15:
            content = self._zlib.decompress(payload + TAIL)
        else:
            content = self._inflate_bytewise(payload + TAIL)
        assert not self._zlib.eof, "a block has BFINAL set"
        return content

    def _inflate_bytewise(self, data):
        # zlib lets a match reach past the window into whatever the same call has written.
        content = bytearray()
        for offset in range(len(data)):
            byte = self._zlib.decompress(data[offset:offset + 1], 1)
            while byte:
                content += byte
                byte = self._zlib.decompress(self._zlib.unconsumed_tail, 1)
        return bytes(content)
