"""The two Brotli extensions over libbrotli, in place of a Deflater and an Inflater."""

import hashlib

import brotli

BROTLI = "permessage-brotli"
BROTLI_WITH_RESETS = f"{BROTLI}; server_no_context_takeover; client_no_context_takeover"
SHARED_BROTLI = "x-permessage-shared-brotli"

# A serialized dictionary that changes nothing, so that libbrotli can stand for the other end.
EMPTY_DICTIONARY = b"\x91\x00\x00\x00\x00"


def shared_brotli(dictionary, *parameters):
    """An offer or an answer for the dictionary with these contents."""
    name = hashlib.sha256(dictionary).hexdigest()
    return "; ".join([SHARED_BROTLI, f"dictionary={name}", *parameters])


class AutobahnStream:
    """One direction of permessage-brotli. Like Autobahn, it finishes the stream with each message
    and starts another only if `resets`, so that a second message fails otherwise."""

    def __init__(self, resets):
        self._resets = resets
        self._stream = None

    def deflate(self, content):
        if self._resets or not self._stream:
            self._stream = brotli.Compressor(quality=2)
        return self._stream.process(content) + self._stream.finish()

    def inflate(self, payload):
        if self._resets or not self._stream:
            self._stream = brotli.Decompressor()
        content = self._stream.process(payload)
        assert self._stream.is_finished()
        return content


class SharedStream:
    """One direction of x-permessage-shared-brotli with EMPTY_DICTIONARY and the usual window."""

    def __init__(self, takeover):
        self._takeover = takeover
        self._stream = None

    def deflate(self, content):
        if not self._takeover:
            return brotli.compress(content, quality=2, lgwin=16)
        self._stream = self._stream or brotli.Compressor(quality=2, lgwin=16)
        return self._stream.process(content) + self._stream.flush()

    def inflate(self, payload):
        if not self._takeover:
            return brotli.decompress(payload)
        self._stream = self._stream or brotli.Decompressor()
        return self._stream.process(payload)


def brotli_stream(answer, sender):
    """What `sender`, "client" or "server", sends under this answer. None if that is not Brotli."""
    if answer.startswith(BROTLI):
        return AutobahnStream(f"{sender}_no_context_takeover" in answer)
    if answer.startswith(SHARED_BROTLI):
        return SharedStream("no_context_takeover" not in answer)
    return None


def bomb(size, window_bits):
    """A finished stream of this many zero bytes, a multiple of 1 MiB, made without compressing
    them all: a flushed meta-block that only copies zeros can be repeated."""
    block = bytes(1 << 20)
    stream = brotli.Compressor(quality=2, lgwin=window_bits)
    first = stream.process(block) + stream.flush()
    again = stream.process(block) + stream.flush()
    return first + again * (size // len(block) - 1) + stream.finish()
