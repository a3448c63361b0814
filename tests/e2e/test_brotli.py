"""Both Brotli codecs on one proxy, with libbrotli at the other end."""

import functools
import itertools

import brotli
import pytest

from harness import KIB, MIB
from harness.admin import Admin, eventually
from harness.brotli_peer import (BROTLI, BROTLI_WITH_RESETS, EMPTY_DICTIONARY, bomb,
                                 shared_brotli)
from harness.deflate import DEFLATE, DEFLATE_FRAME
from harness.frames import BINARY, RSV1, Frame, binary, payload_size, ping, text
from harness.peer import deliver, writing
from harness.recordings import messages_in, of_type, read_jsonl, stop
from harness.service import assert_relaying, hang_up
from harness.streams import mixture, noise, prose, ticks

SHARED = shared_brotli(EMPTY_DICTIONARY)
SHARED_ALONE = shared_brotli(EMPTY_DICTIONARY, "no_context_takeover")
BROTLIS = {"brotli": BROTLI_WITH_RESETS, "shared": SHARED, "shared-alone": SHARED_ALONE}
each_brotli = pytest.mark.parametrize("agreed", BROTLIS.values(), ids=BROTLIS)
cached_bomb = functools.lru_cache(bomb)


def compressed(payload, fin=True):
    return Frame(BINARY, payload, fin=fin, rsv=RSV1)


@pytest.fixture
def start(start_rig, tmp_path):
    (tmp_path / "empty.dict").write_bytes(EMPTY_DICTIONARY)
    return functools.partial(start_rig, dictionary=tmp_path / "empty.dict", upstream_codecs="all",
                             admin="127.0.0.1:0")


def compression_memory(rig):
    return Admin(rig.proxy).metrics().total("compression_memory_bytes")


def test_every_codec_converts_to_every_other(start):
    rig = start(mode="recompress")
    messages = [*ticks(5), text(""), binary(noise(300)), *[text(prose(2000))] * 2]
    for legs in itertools.product([None, DEFLATE, DEFLATE_FRAME, *BROTLIS.values()], repeat=2):
        client, server = rig.connect(*legs)
        assert client.response.extensions == legs[0]
        assert deliver(server, client, messages)[-1].compressed == bool(legs[0])
        assert deliver(client, server, messages)[-1].compressed == bool(legs[1])
    metrics = Admin(rig.proxy).metrics()
    for leg in "client", "upstream":
        assert metrics.total("codec_agreements_total", leg=leg, codec="brotli") == 6
        assert metrics.total("codec_agreements_total", leg=leg, codec="shared-brotli") == 12


@each_brotli
def test_messages_of_every_size_arrive_and_none_grows(start, agreed):
    client, server = start(max_buffer="100k").connect(agreed)
    messages = mixture(30)
    for message, frame in zip(messages, deliver(server, client, messages), strict=True):
        assert len(frame.payload) <= len(message.payload)
    large = [text(prose(300 * KIB)), binary(noise(150 * KIB)), text(prose(90 * KIB))]
    assert payload_size(deliver(server, client, large)) < 300 * KIB
    deliver(client, server, [*messages, *large])

    first, rest = client.compressed_fragments("hello world", count=2)
    client.send(first, ping(b"now"), rest)
    server.expect(ping(b"now"), text("hello world"))


def test_an_autobahn_client_is_made_to_reset_by_default(rig):
    client, server = rig.connect(f"{BROTLI}; client_no_context_takeover, {DEFLATE}")
    assert (client.response.extensions, server.request.extensions) == (BROTLI_WITH_RESETS, None)
    messages = [text(prose(500))] * 3
    assert all(frame.compressed for frame in deliver(server, client, messages))
    deliver(client, server, messages)


def test_an_autobahn_server_that_would_not_reset_its_decoder_gets_plain_messages(relay):
    client, server = relay(answer=f"{BROTLI}; server_no_context_takeover", mode="strip",
                           upstream_codecs="brotli")
    assert server.request.extensions == BROTLI_WITH_RESETS
    messages = [text(prose(500))] * 3
    assert not any(frame.compressed for frame in deliver(client, server, messages))
    deliver(server, client, messages)


def test_level_sets_the_quality(relay):
    def size_at(level):
        client, server = relay(BROTLI, level=level)
        return payload_size(deliver(server, client, [text(prose(20 * KIB))]))

    assert size_at(9) < size_at(1)


def test_a_damaged_stream_gets_1007_and_a_cause(start):
    rig = start()
    stream = brotli.compress(prose(2000), quality=2, lgwin=16)
    causes = {stream[:-5]: "the message ends", stream + b"\x06": "follow the end",
              b"\x11\x1e" + stream: "window", b"\x1c" + stream: ": "}
    for count, (agreed, payload) in enumerate(itertools.product(BROTLIS.values(), causes), 1):
        client, server = rig.connect(agreed)
        client.send(compressed(payload))
        assert (client.receive_close(), server.receive_close()) == (1007, 1007)
        hang_up(client, server)
        line = rig.proxy.closed_lines(count)[-1]
        assert (line["reason"], line["client_codec"]) == ("corrupt-compression", agreed)
        assert causes[payload] in line["detail"]


@pytest.mark.parametrize("agreed, window_bits", [(BROTLI, 22), (BROTLI, 24), (SHARED, 16)],
                         ids=["brotli", "largest-window", "shared"])
def test_a_bomb_gets_1009_in_little_memory(start, agreed, window_bits):
    rig = start(max_message="20m")
    client, server = rig.connect(agreed)
    with writing(client.wire, client.encode(compressed(cached_bomb(2048 * MIB, window_bits)))):
        assert (server.receive_close(), client.receive_close()) == (1009, 1009)
    rig.proxy.assert_memory_under(32 * MIB)


def test_a_window_that_passes_memory_limit_ends_only_its_own_connection(start):
    rig = start(memory_limit="2m")
    bystanders = rig.connect(BROTLI)
    client, server = rig.connect(BROTLI)
    client.send(compressed(cached_bomb(2048 * MIB, 22)[:200], fin=False))
    assert (server.receive_close(), client.receive_close()) == (1011, 1011)
    assert_relaying(*bystanders)


@pytest.mark.parametrize("agreed", [BROTLI, SHARED_ALONE], ids=["brotli", "shared-alone"])
def test_without_takeover_more_connections_hold_no_more_memory(start, agreed):
    rig = start()

    def memory_after(count):
        for client, server in [rig.connect(agreed) for _ in range(count)]:
            deliver(client, server, [text(prose(5000))])
            deliver(server, client, [text(prose(5000))])
        return compression_memory(rig)

    first = memory_after(2)
    assert memory_after(30) == first < 2 * MIB


def test_libbrotlis_memory_is_counted_and_given_back_at_rest(start):
    rig = start(idle_release="100ms")
    client, server = rig.connect(BROTLI)
    stream = brotli.compress(noise(200 * KIB), quality=1)
    client.send(compressed(stream[:-10], fin=False))
    eventually(lambda: compression_memory(rig) > 128 * KIB)
    client.send(Frame(0, stream[-10:]))
    server.expect(binary(noise(200 * KIB)))
    deliver(server, client, ticks(3))
    Admin(rig.proxy).wait_for("compression_memory_bytes", 0)


@pytest.mark.parametrize("mode", ["add", "plain"])
def test_ends_that_both_speak_brotli_still_talk(start_rig, mode):
    client, server = start_rig(mode=mode).connect(f"{SHARED}, {BROTLI}")
    assert server.request.extensions is None
    assert client.response.extensions == (BROTLI_WITH_RESETS if mode == "add" else None)
    assert_relaying(client, server)


@each_brotli
def test_a_tunnel_is_recorded_and_shown_decoded(start, agreed, tmp_path):
    rig = start(mode="pass", record=tmp_path / "r.jsonl", inspect="on")
    client, server = rig.connect(agreed, agreed)
    admin = Admin(rig.proxy)
    cursor, _ = admin.messages(1)
    assert all(frame.compressed for frame in deliver(client, server, ticks(5)))
    admin.overview()
    assert messages_in(admin.messages(1, cursor)[1]) == ticks(5)
    stop(rig, (client, server))
    assert messages_in(read_jsonl(tmp_path / "r.jsonl")) == ticks(5)


def test_a_tunnel_without_the_dictionary_passes_on_and_marks_the_gap(start_rig, tmp_path):
    rig = start_rig(mode="pass", record=tmp_path / "r.jsonl")
    client, server = rig.connect(SHARED, SHARED)
    deliver(client, server, ticks(5))
    stop(rig, (client, server))
    (gap,) = of_type(read_jsonl(tmp_path / "r.jsonl"), "gap")
    assert (gap["from"], gap["cause"]) == ("client", "unknown-dictionary")
