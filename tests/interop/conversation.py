"""What a scripted end says to a real one, which echoes as peers/README.md describes."""

from harness import KIB, MIB
from harness.frames import binary, close, fragments, ping, pong, text
from harness.peer import writing
from harness.streams import mixture, noise, prose, ticks

EDGES_OF_LENGTH_FIELDS = [1, 125, 126, 64 * KIB - 1, 64 * KIB]

# A conversation has 5.4 to 6.7 MiB each way. Of that, 1.4 MiB is noise, and 1.2 MiB may go plain.
COMPRESSED_MAX = 5 * MIB


def assert_echoed(end, messages):
    with writing(end.wire, end.encode(*map(end.as_agreed, messages))):
        end.expect(*messages)


def small_messages(end, _):
    assert_echoed(end, ticks(100) + [message for message in mixture(40) if message.payload])
    assert_echoed(end, [binary(noise(size, size)) for size in EDGES_OF_LENGTH_FIELDS])
    assert_echoed(end, [text(prose(size)) for size in EDGES_OF_LENGTH_FIELDS])


def empty_messages(end, _):
    assert_echoed(end, [text(""), *ticks(2), binary(b""), binary(b""), *ticks(2)])


def large_messages(end, _):
    """One that fits in the default max-buffer, then two that do not."""
    for message in (text("€円🚀 ".encode() * 20_000 + prose(500 * KIB)),
                    binary(noise(1200 * KIB)), text(prose(3 * MIB))):
        assert_echoed(end, [message, *ticks(2)])


def fragments_to_it(end, _):
    message = text(prose(4000) + "€".encode() + prose(1000))
    if end.per_frame:
        end.send(*map(end.compressed, fragments(message, 2000, 4001)))
    elif end.deflater:
        end.send(*end.compressed_fragments(message.payload, count=3))
    else:
        end.send(*fragments(message, 2000, 4001))
    end.expect(message)


def assert_ping_passes_amid(end, message):
    """The fragments are plain, as from a peer without compression."""
    first, rest = fragments(message, len(message.payload) - 100)
    with writing(end.wire, end.encode(first, ping(b"amid"), rest)):
        assert set(end.receive(2)) == {pong(b"amid"), message}


def ping_amid_fragments(end, _):
    assert_ping_passes_amid(end, text(prose(3000, seed=1)))


def ping_amid_large_fragments(end, _):
    assert_ping_passes_amid(end, text(prose(1200 * KIB, seed=2)))


def fragments_from_it(end, _):
    assert_echoed(end, [text(b"split " + prose(4500)), *ticks(2)])


def ping_to_it(end, _):
    end.send(ping(noise(125)))
    end.expect(pong(noise(125)))


def ping_from_it(end, process):
    end.send(end.as_agreed(text("ping")))
    question = end.receive_message()
    assert question == ping(question.payload)
    end.send(pong(question.payload))
    process.wait_for_line("^pong")


STEPS = [small_messages, empty_messages, large_messages, fragments_to_it, ping_amid_fragments,
         ping_amid_large_fragments, fragments_from_it, ping_to_it, ping_from_it]


def close_to_it(end, process):
    end.send(close(4000, b"done"))
    end.receive_close()
    end.wire.close()
    process.wait_for_line("closed 4000 done")


def close_from_it(end, _):
    end.send(end.as_agreed(text("close")))
    end.expect(close(4001, b"adieu"))
    end.send(close(4001))
    end.wire.close()


ENDINGS = [close_to_it, close_from_it]


def converse(end, process, omitted, ending):
    for step in STEPS:
        if step not in omitted:
            step(end, process)
    next(each for each in (ending, *ENDINGS) if each not in omitted)(end, process)


def assert_agreed(line, leg, codec, peer_compresses=True):
    """By wspress's log line, the leg agreed on the codec, and it was in use each way."""
    assert line[f"{leg}_codec"].split(";")[0] == (codec or "none")
    assert (int(line[f"{leg}_out"]) < COMPRESSED_MAX) == bool(codec)
    assert (int(line[f"{leg}_in"]) < COMPRESSED_MAX) == bool(codec and peer_compresses)
