"""The messages that a run uses: the user's own, recorded ones, or generated ones."""

import base64
import binascii
import itertools
import struct
from dataclasses import dataclass, replace

import generated
from errors import BenchError

# A burst of larger messages does not fit the socket buffers of a paused proxy.
ROUND_MESSAGE_MAX = 16 * 1024


@dataclass(frozen=True)
class Stream:
    name: str
    messages: list
    binary: bool

    @property
    def size(self):
        return sum(map(len, self.messages))

    @property
    def mean_size(self):
        return self.size / len(self.messages)

    def for_rounds(self):
        """Without the odd snapshot. A stream of mostly large messages stays whole."""
        fitting = [message for message in self.messages if len(message) <= ROUND_MESSAGE_MAX]
        mostly_fits = 2 * len(fitting) > len(self.messages)
        return replace(self, messages=fitting) if mostly_fits else self

    def cut_like(self, model):
        """These bytes, as messages of the sizes and the type of `model`."""
        supply = itertools.cycle(b"".join(self.messages))
        messages = [bytes(itertools.islice(supply, len(message))) for message in model.messages]
        return Stream(f"{self.name}, recut", messages, model.binary)

    def pack(self, path):
        """Writes the format that support/stream.h describes."""
        records = (struct.pack("<I", len(message)) + message for message in self.messages)
        path.write_bytes(bytes([self.binary]) + b"".join(records))
        return path


@dataclass(frozen=True)
class Corpus:
    origin: str  # a phrase for the report
    streams: list  # for the encoders
    feeds: list  # for the proxies, smallest messages first
    incompressible: Stream


def _is_text(message):
    try:
        message.decode()
    except UnicodeDecodeError:
        return False
    return True


def _decode_line(path, number, line):
    try:
        return base64.b64decode(line, validate=True)
    except binascii.Error as error:
        raise BenchError(f"{path}:{number}: not base64 ({error})") from None


def read(path):
    """One message a line, in base64 if the name ends in .b64. Empty lines are skipped."""
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise BenchError(f"cannot read {path}: {error.strerror}") from None
    messages = [
        _decode_line(path, number, line) if path.suffix == ".b64" else line
        for number, line in enumerate(lines, 1) if line
    ]
    if not messages:
        raise BenchError(f"{path} holds no message")
    return Stream(path.stem, messages, binary=not all(map(_is_text, messages)))


def _noise():
    return Stream("random_bytes", generated.noise(), binary=True)


def own_corpus(path):
    stream = read(path)
    return Corpus(f"the messages of {path.name}", [stream], [stream.for_rounds()], _noise())


def recorded_corpus(folder):
    paths = sorted(path for path in folder.iterdir() if path.suffix in (".txt", ".b64"))
    streams = {path.stem: read(path) for path in paths}
    try:
        feeds = [streams[name].for_rounds() for name in ("coinbase_ticks", "bybit_book")]
        incompressible = streams["huobi_gzipped"].for_rounds()
    except KeyError as error:
        raise BenchError(f"{folder} lacks the stream {error}") from None
    return Corpus("recorded streams", list(streams.values()), feeds, incompressible)


def generated_corpus():
    feeds = [
        Stream("generated_ticks", generated.ticks(), binary=False),
        Stream("generated_book", generated.order_book(), binary=False),
    ]
    noise = _noise()
    return Corpus("generated streams (no recorded ones were found)", [*feeds, noise], feeds, noise)
