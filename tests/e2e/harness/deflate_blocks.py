"""DEFLATE data that no encoder would write (RFC 1951): blocks without output, bombs, and matches
at any distance. Each function's result starts and ends on a whole byte."""

import functools
import zlib

from harness import MIB

FIXED, DYNAMIC = 1, 2
EMPTY_STORED = b"\x00\x00\x00\xff\xff"
EMPTY_FINAL = b"\x03\x00"
CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]


class Bits:
    def __init__(self):
        self._value = self._count = 0

    def number(self, value, width):
        self._value |= value << self._count
        self._count += width

    def code(self, value, width):
        """Unlike a number, a Huffman code begins with its highest bit."""
        self.number(int(f"{value:0{width}b}"[::-1], 2), width)

    def begin_block(self, kind):
        self.number(kind << 1, 3)

    def padded(self):
        return self._value.to_bytes((self._count + 7) // 8, "little")

    def flushed(self):
        """With an empty stored block, which ends on a whole byte."""
        self.begin_block(0)
        return self.padded() + EMPTY_STORED[1:]


def empty_fixed(count):
    bits = Bits()
    for _ in range(count):
        bits.begin_block(FIXED)
        bits.code(0, 7)
    return bits.flushed()


def empty_dynamic(count):
    """Blocks of 22 bytes, for each of which a decoder builds a table of 257 codes."""
    bits = Bits()
    for _ in range(count):
        bits.begin_block(DYNAMIC)
        bits.number(0, 5 + 5)
        bits.number(18 - 4, 4)
        for symbol in CODE_LENGTH_ORDER[:18]:
            bits.number({16: 1, 1: 2, 9: 2}.get(symbol, 0), 3)
        # Every literal has 9 bits: one says so, and 43 runs repeat it.
        bits.code(0b11, 2)
        for run in [6] * 42 + [3]:
            bits.code(0, 1)
            bits.number(run - 3, 2)
        # The end of the block and the only distance have 1 bit.
        bits.code(0b1010, 4)
        bits.code(0, 1)
    return bits.flushed()


def match(distance):
    """A block that copies 258 bytes from that far back."""
    extra = max((distance - 1).bit_length() - 2, 0)
    bits = Bits()
    bits.begin_block(FIXED)
    bits.code(0b11000101, 8)
    bits.code(2 * extra + (distance - 1 >> extra), 5)
    bits.number((distance - 1) % (1 << extra), extra)
    bits.code(0, 7)
    return bits.flushed()


@functools.lru_cache(maxsize=None)
def zeros(size):
    """Blocks that inflate to that many zero bytes, a thousand for each of their own."""
    packer = zlib.compressobj(9, zlib.DEFLATED, -15)
    return (packer.compress(bytes(MIB)) + packer.flush(zlib.Z_FULL_FLUSH)) * (size // MIB)
