"""Brotli data that no encoder would write (RFC 7932 section 9): meta-blocks with little or no
output. Each starts and ends on a whole byte, and none ends its stream."""

from harness.deflate_blocks import Bits

STREAM_START = b"\x0c"  # a window of 16 bits, and empty metadata to fill the byte
EMPTY_METADATA = b"\x06"
METADATA = b"\xd6\x3f" + bytes(256)


def code_for_one_symbol(bits, symbol, width):
    bits.number(1, 4)
    bits.number(symbol, width)


def many_codes():
    """A meta-block of 400 bytes, for which a decoder fills 256 tables, and that yields one byte."""
    bits = Bits()
    bits.number(0, 1 + 2 + 16 + 1)  # not the last, one byte long, compressed
    bits.number(0, 3 + 6 + 2)  # one block type of each kind, and the plainest parameters
    bits.number(0x7FF, 11)  # 256 codes for literals
    bits.number(0, 1)
    code_for_one_symbol(bits, 0, 8)  # every context uses the first
    bits.number(0, 1 + 1)
    for literal in range(256):
        code_for_one_symbol(bits, literal, 8)
    code_for_one_symbol(bits, 8, 10)  # the command that inserts one literal
    code_for_one_symbol(bits, 0, 6)
    bits.number(EMPTY_METADATA[0], 6)
    return bits.padded()
