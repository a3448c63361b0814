"""Per-frame compression on either leg, and every pair of codecs."""

import itertools
from dataclasses import replace

import pytest

from harness import KIB
from harness.deflate import DEFLATE, DEFLATE_FRAME, WEBKIT_DEFLATE_FRAME
from harness.frames import RSV1, TEXT, Frame, binary, fragments, payload_size, ping, text
from harness.heads import upgrade_request, upgrade_response
from harness.peer import deliver
from harness.rig import error_line
from harness.streams import mixture, noise, prose, ticks

CODECS = [None, DEFLATE, DEFLATE_FRAME, WEBKIT_DEFLATE_FRAME]
BOTH = "deflate,deflate-frame"


@pytest.mark.parametrize("level", ["fast", 6])
@pytest.mark.parametrize("offer, answer", itertools.product(CODECS, CODECS))
def test_every_pair_of_codecs_converts(relay, offer, answer, level):
    client, server = relay(
        offer, answer, mode="recompress", upstream_codecs=BOTH, level=level, max_buffer="100k"
    )
    assert client.response.extensions == offer
    messages = ticks(200) + mixture(60) + [text(prose(300 * KIB)), binary(noise(150 * KIB))]
    for sender, receiver, codec in (client, server, answer), (server, client, offer):
        frames = deliver(sender, receiver, messages)
        assert (payload_size(frames) < payload_size(messages)) == bool(codec)


@pytest.mark.parametrize("payloads", [
    ["f248cdc9c90700", "f200110000"],
    ["000500faff48656c6c6f00"],
    ["f348cdc9c9070000", "f200110000"],
    ["f24805000000ffffcac9c90700"],
])
def test_the_examples_of_the_draft_decode(relay, payloads):
    client, server = relay(DEFLATE_FRAME)
    client.send(*(Frame(TEXT, bytes.fromhex(payload), rsv=RSV1) for payload in payloads))
    server.expect(*[text("Hello")] * len(payloads))


def test_compressed_and_plain_frames_mix_within_a_message(relay):
    client, server = relay(DEFLATE_FRAME)
    first, second, third = fragments(text("née née née née née"), 7, 13)
    client.send(client.compressed(first), ping(), second, client.compressed(third))
    assert server.receive_frames(4) == [first, ping(), second, third]


@pytest.mark.parametrize("empty", [b"", b"\x00"], ids=["no_bytes", "one_zero_byte"])
def test_the_window_outlasts_bfinal_and_empty_frames_within_a_message(relay, empty):
    client, server = relay(answer=DEFLATE_FRAME, mode="strip", upstream_codecs=BOTH)
    payloads = [bytes.fromhex("f348cdc9c9070000"), empty, bytes.fromhex("f200110000"), empty]
    plain = fragments(text("HelloHello"), 5, 5, 10)
    server.send(*(replace(frame, payload=payload, rsv=RSV1)
                  for frame, payload in zip(plain, payloads)))
    assert client.receive_frames(4) == plain


def test_each_fragment_of_a_large_message_is_compressed_or_not_by_itself(relay):
    client, server = relay(WEBKIT_DEFLATE_FRAME, max_buffer="4k")
    words = prose(4 * KIB)
    frames = deliver(server, client, [binary(words + noise(4 * KIB) + words[::-1])])
    assert [frame.compressed for frame in frames] == [True, False, True]


def test_an_empty_message_goes_uncompressed(relay):
    client, server = relay(WEBKIT_DEFLATE_FRAME)
    assert deliver(server, client, [text("")]) == [text("")]


@pytest.mark.parametrize("limit", ["max_window_bits=8", "no_context_takeover"])
def test_each_sides_parameters_bind_the_other(relay, limit):
    element = f"{DEFLATE_FRAME}; {limit}"
    client, server = relay(element, element, mode="recompress", upstream_codecs="deflate-frame")
    assert client.response.extensions == DEFLATE_FRAME
    assert server.request.extensions == f"{DEFLATE_FRAME}, {WEBKIT_DEFLATE_FRAME}"
    for sender, receiver in (client, server), (server, client):
        assert all(frame.compressed for frame in deliver(sender, receiver, [text(prose(900))] * 3))


def test_the_proxys_own_limits_are_its_only_parameters(relay):
    client, _ = relay(f"{WEBKIT_DEFLATE_FRAME}; colour=red", window_bits=10, context_takeover="off")
    expected = f"{WEBKIT_DEFLATE_FRAME}; max_window_bits=10; no_context_takeover"
    assert client.response.extensions == expected


@pytest.mark.parametrize("offer, options, agreed", [
    (f"{DEFLATE_FRAME}, {DEFLATE}", {}, DEFLATE_FRAME),
    (f"{DEFLATE}, {DEFLATE_FRAME}", {}, DEFLATE),
    (f"{DEFLATE_FRAME}; max_window_bits=16, {DEFLATE}", {}, DEFLATE),
    (f"{DEFLATE_FRAME}, {DEFLATE}", {"client_codecs": "deflate"}, DEFLATE),
    (DEFLATE_FRAME, {"mode": "plain"}, None),
])
def test_the_clients_first_acceptable_offer_wins(relay, offer, options, agreed):
    client, server = relay(offer, **options)
    assert (client.response.extensions, server.request.extensions) == (agreed, None)


def test_an_unknown_parameter_in_an_answer_is_fatal(start_rig):
    rig = start_rig(mode="strip", upstream_codecs="deflate-frame")
    client, server, forwarded = rig.send_request(upgrade_request())
    server.write(upgrade_response(forwarded, f"{DEFLATE_FRAME}; colour=red"))
    assert "parameter" in error_line(client, 502)


def test_a_compressed_control_frame_is_a_fault(relay):
    client, _ = relay(DEFLATE_FRAME)
    client.send(client.compressed(ping(b"now")))
    assert client.receive_close() == 1002


def test_the_frames_of_a_message_count_together_toward_max_message(relay):
    client, _ = relay(DEFLATE_FRAME, max_message="10k")
    client.send(*map(client.compressed, fragments(binary(bytes(12 * KIB)), 6 * KIB)))
    assert client.receive_close() == 1009
