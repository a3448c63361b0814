"""Bombs and floods, against a proxy whose memory and CPU time the kernel caps."""

import contextlib
import socket
import threading

import brotli
import pytest

from harness import KIB, MIB
from harness.brotli_blocks import EMPTY_METADATA, METADATA, STREAM_START, many_codes
from harness.brotli_peer import BROTLI, EMPTY_DICTIONARY, shared_brotli
from harness.deflate import DEFLATE
from harness.deflate_blocks import EMPTY_FINAL, EMPTY_STORED, empty_dynamic, empty_fixed, zeros
from harness.frames import BINARY, CONTINUATION, RSV1, Frame, binary, header, ping
from harness.peer import writing
from harness.service import assert_relaying

GIB = 1024 * MIB
MEMORY_BOUND = 32 * MIB
TOO_BIG = 1009

BEGIN_PLAIN = Frame(BINARY, fin=False)
BEGIN_COMPRESSED = Frame(BINARY, fin=False, rsv=RSV1)


def more(payload=b""):
    return Frame(CONTINUATION, payload, fin=False)


# How each begins, and the frame that it repeats.
FLOODS = {
    "pings": (BEGIN_PLAIN, ping()),
    "empty_fragments": (BEGIN_PLAIN, more()),
    "empty_compressed_fragments": (BEGIN_COMPRESSED, more()),
    "empty_stored_blocks": (BEGIN_COMPRESSED, more(EMPTY_STORED * 1000)),
    "empty_fixed_blocks": (BEGIN_COMPRESSED, more(empty_fixed(1000))),
    "empty_dynamic_blocks": (BEGIN_COMPRESSED, more(empty_dynamic(100) * 10)),
    "empty_final_blocks": (BEGIN_COMPRESSED, more(EMPTY_FINAL * 1000)),
}

BEGIN_BROTLI = Frame(BINARY, STREAM_START, fin=False, rsv=RSV1)
BROTLI_FLOODS = {
    "empty_fragments": (BEGIN_BROTLI, more()),
    "empty_metadata": (BEGIN_BROTLI, more(EMPTY_METADATA * 5000)),
    "metadata": (BEGIN_BROTLI, more(METADATA * 20)),
    "prefix_codes": (BEGIN_BROTLI, more(many_codes() * 10)),
    "empty_streams": (ping(), Frame(BINARY, brotli.compress(b"", lgwin=16), rsv=RSV1)),
}


def bomb(sender, size=2 * GIB):
    """One frame. A mask of zeros is valid, and saves the test its time."""
    payload = zeros(size)
    mask = bytes(4) if sender.role == "client" else None
    return header(0x80 | RSV1 | BINARY, len(payload), mask) + payload


@contextlib.contextmanager
def repeating(step):
    """Calls `step` over and over while the body runs."""
    done = threading.Event()

    def run():
        while not done.is_set():
            step()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
    thread.join()


@contextlib.contextmanager
def discarding(wire):
    """Reads and drops what comes, until the body has run. That closes the wire."""
    def run():
        with contextlib.suppress(OSError):
            while wire.socket.recv(MIB):
                pass

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    yield
    wire.close()
    thread.join()


def count_until_the_end(receiver):
    """The payload of the data frames up to a final one or a Close, and that last frame."""
    size = 0
    while not (frame := receiver.receive_frame()).fin:
        size += len(frame.payload)
        receiver.frames.clear()
    return size + (0 if frame.control else len(frame.payload)), frame


@pytest.mark.parametrize("deflating", [False, True], ids=["plain", "deflating"])
def test_a_2_gib_bomb_gets_1009_in_little_memory(pipe, deflating):
    sender, receiver, proxy = pipe(inflating=True, deflating=deflating)
    proxy.cap(MEMORY_BOUND)
    with discarding(receiver.wire), writing(sender.wire, bomb(sender)):
        assert sender.receive_close() == TOO_BIG
    proxy.assert_memory_under(MEMORY_BOUND)


@pytest.mark.parametrize("size", [128 * MIB, pytest.param(2 * GIB, marks=pytest.mark.thorough)])
def test_a_bomb_within_max_message_streams_through_in_little_memory(start_rig, size):
    rig = start_rig(mode="strip", max_message="2g")
    client, server = rig.connect(answer=DEFLATE)
    rig.proxy.cap(MEMORY_BOUND)
    with writing(server.wire, bomb(server, size)):
        arrived, last = count_until_the_end(client)
    assert (arrived, last.opcode) == (size, CONTINUATION)
    assert_relaying(client, server)
    rig.proxy.assert_memory_under(MEMORY_BOUND)


def test_a_bomb_waits_for_a_stuck_reader_and_never_arrives_whole(start_rig):
    rig = start_rig(mode="strip")
    client, server = rig.connect(answer=DEFLATE)
    rig.proxy.cap(MEMORY_BOUND)
    with writing(server.wire, bomb(server)):
        client.wire.wait_for_bytes(1)
        # Each exchange gives the bomb several turns, and 64 MiB would take it 1,024.
        neighbours = rig.connect()
        for _ in range(400):
            assert_relaying(*neighbours)
        assert server.wire.is_quiet()
        arrived, last = count_until_the_end(client)
    assert arrived <= 64 * MIB
    assert (last.close_code, server.receive_close()) == (TOO_BIG, TOO_BIG)
    rig.proxy.assert_memory_under(MEMORY_BOUND)


def test_many_bombs_at_once_each_get_1009(start_rig):
    rig = start_rig(mode="recompress", max_message="2m")
    pairs = [rig.connect(DEFLATE, DEFLATE) for _ in range(16)]
    rig.proxy.cap(2 * MEMORY_BOUND)
    for client, _ in pairs:
        client.wire.write(bomb(client, 16 * MIB))
    assert_relaying(*rig.connect(DEFLATE))
    for client, server in pairs:
        assert (client.receive_close(), server.receive_close()) == (TOO_BIG, TOO_BIG)
    rig.proxy.assert_memory_under(len(pairs) * 3 * MIB)


def test_unfinished_bombs_are_not_all_held_back_at_memory_limit(start_rig):
    rig = start_rig(mode="strip", memory_limit="4m")
    pairs = [rig.connect(answer=DEFLATE) for _ in range(48)]
    rig.proxy.cap(MEMORY_BOUND)
    for client, server in pairs:
        server.send(BEGIN_COMPRESSED, more(zeros(MIB)), ping())
        client.expect(ping())
        client.frames.clear()
    rig.proxy.assert_memory_under(MEMORY_BOUND)
    for client, server in pairs:
        server.send(Frame(CONTINUATION, b"\x00"))
        client.expect(binary(bytes(MIB)))


def assert_flood_is_harmless(rig, offer, flood, cap):
    first, repeated = flood
    client, server = rig.connect(offer)
    assert client.deflater
    neighbours = rig.connect(DEFLATE)
    rig.proxy.cap(cap)
    # A small buffer keeps short what is left to do when the flood stops.
    client.wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 64 * KIB)
    once = client.encode(repeated)
    burst = once * (64 * KIB // len(once))
    client.send(first)
    with discarding(server.wire):
        with repeating(lambda: client.wire.write(burst)):
            for _ in range(10):
                assert_relaying(*neighbours)
        client.send(Frame(3))
        assert client.receive_close() == 1002, "the flood itself is no fault"
    rig.proxy.assert_memory_under(16 * MIB)


@pytest.mark.parametrize("flood", FLOODS.values(), ids=FLOODS)
def test_a_flood_leaves_the_neighbours_their_turns_and_takes_no_memory(rig, flood):
    assert_flood_is_harmless(rig, DEFLATE, flood, cap=8 * MIB)


@pytest.mark.parametrize("flood", BROTLI_FLOODS.values(), ids=BROTLI_FLOODS)
@pytest.mark.parametrize("offer", [BROTLI, shared_brotli(EMPTY_DICTIONARY)],
                         ids=["brotli", "shared"])
def test_a_flood_of_brotli_is_as_harmless(start_rig, tmp_path, offer, flood):
    (tmp_path / "empty.dict").write_bytes(EMPTY_DICTIONARY)
    rig = start_rig(dictionary=tmp_path / "empty.dict")
    # The cap counts address space, which the pool reserves for 64 blocks of each size that it sees.
    assert_flood_is_harmless(rig, offer, flood, cap=MEMORY_BOUND)


@pytest.mark.parametrize("frame", [ping(b"x" * 125), more(b"x" * 125)], ids=["pings", "fragments"])
def test_a_flood_that_nobody_reads_is_held_back(pipe, frame):
    sender, _, proxy = pipe()
    proxy.cap(8 * MIB)
    sender.send(BEGIN_PLAIN)
    sender.wire.flood(sender.encode(frame) * 500)
    proxy.assert_memory_under(16 * MIB)
