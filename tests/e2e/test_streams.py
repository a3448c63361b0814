"""Whole streams of messages arrive byte for byte, and smaller wherever a leg is compressed."""

import pytest

from harness import streams
from harness.deflate import DEFLATE, Deflater
from harness.frames import payload_size
from harness.peer import deliver


def assert_compressed(frames, messages, name):
    assert len(frames) == len(messages)
    for frame, message in zip(frames, messages):
        assert len(frame.payload) <= len(message.payload)
    if name not in streams.INCOMPRESSIBLE:
        assert payload_size(frames) < 0.9 * payload_size(messages)


@pytest.mark.parametrize("name", streams.NAMES)
@pytest.mark.parametrize("mode, compressed_toward", [
    pytest.param("add", {"client"}, id="add"),
    pytest.param("strip", {"server"}, id="strip"),
    pytest.param("recompress", {"client", "server"}, id="recompress"),
    pytest.param("plain", set(), id="plain"),
    pytest.param("pass", {"client", "server"}, id="pass"),
])
def test_stream_arrives_intact_both_ways(relay, name, mode, compressed_toward):
    messages = streams.load(name)
    answer = DEFLATE if "server" in compressed_toward else None
    client, server = relay(mode=mode, offer=DEFLATE, answer=answer)
    for sender, receiver in (server, client), (client, server):
        frames = deliver(sender, receiver, messages)
        if receiver.role not in compressed_toward:
            assert frames == messages
        elif mode == "pass":
            assert all(frame.compressed for frame in frames)
        else:
            assert_compressed(frames, messages, name)


@pytest.mark.parametrize("level", range(1, 10))
def test_every_zlib_level_carries_a_stream_both_ways(relay, level):
    messages = streams.load("generated_ticks") + streams.load("generated_mixture")
    client, server = relay(mode="recompress", offer=DEFLATE, answer=DEFLATE, level=level)
    assert_compressed(deliver(server, client, messages), messages, "generated")
    assert_compressed(deliver(client, server, messages), messages, "generated")


def test_a_higher_level_gives_fewer_bytes(relay):
    def size_at(level):
        client, server = relay(offer=DEFLATE, level=level)
        return payload_size(deliver(server, client, streams.load("generated_ticks")))

    assert size_at(9) < size_at(1)


@pytest.mark.parametrize("name", sorted(set(streams.REAL) - streams.INCOMPRESSIBLE))
def test_the_default_encoder_is_no_larger_than_zlib_level_1(relay, name):
    messages = streams.load(name)
    client, server = relay(offer=DEFLATE)
    level_1 = Deflater()
    reference = sum(len(level_1.deflate(message.payload)) for message in messages)
    assert payload_size(deliver(server, client, messages)) <= reference


def test_connections_on_several_workers_keep_their_own_history(start_rig):
    rig = start_rig(mode="recompress", workers=3)
    relays = [rig.connect(DEFLATE, DEFLATE) for _ in range(24)]
    feed = streams.load("generated_ticks")
    for turn in range(20):
        sent = [feed[turn * len(relays) + number] for number in range(len(relays))]
        for (client, server), message in zip(relays, sent):
            server.send(server.compressed(message))
            client.send(client.compressed(message))
        for (client, server), message in zip(relays, sent):
            client.expect(message)
            server.expect(message)
