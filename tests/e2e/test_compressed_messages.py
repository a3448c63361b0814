"""Compressed payloads as peers really send them, and as the proxy has to (RFC 7692 section 7.2)."""

import zlib

import pytest

from harness import KIB
from harness.deflate import DEFLATE, Deflater
from harness.frames import CONTINUATION, RSV1, TEXT, Frame, binary, fragments, ping, text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.streams import mixture, noise, prose, ticks

every_kind_of_encoder = pytest.mark.parametrize("level", ["fast", 1, 6, 9])

SAFARI = "Mozilla/5.0 (Macintosh) AppleWebKit/605.1.15 Version/17.4 Safari/605.1.15"
APPLE_APP = "Ticker/3 CFNetwork/1494.0.7 Darwin/23.4.0"
CHROME = "Mozilla/5.0 (Macintosh) AppleWebKit/537.36 Chrome/124.0.0.0 Safari/537.36"


def deflated(hexadecimal):
    return Frame(TEXT, bytes.fromhex(hexadecimal), rsv=RSV1)


HELLO = deflated("f2 48 cd c9 c9 07 00")
HELLO_AGAIN = deflated("f2 00 11 00 00")
HELLO_BFINAL = deflated("f3 48 cd c9 c9 07 00 00")

RFC_EXAMPLES = {
    "one_block": ([HELLO], ["Hello"]),
    "fragmented": (fragments(HELLO, 3), ["Hello"]),
    "window_not_shared": ([HELLO, HELLO], ["Hello", "Hello"]),
    "window_shared": ([HELLO, HELLO_AGAIN], ["Hello", "Hello"]),
    "plain_message_between": ([HELLO, text("World"), HELLO_AGAIN], ["Hello", "World", "Hello"]),
    "stored_block": ([deflated("00 05 00 fa ff 48 65 6c 6c 6f 00")], ["Hello"]),
    "bfinal": ([HELLO_BFINAL], ["Hello"]),
    "two_blocks": ([deflated("f2 48 05 00 00 00 ff ff ca c9 c9 07 00")], ["Hello"]),
    "empty_fragment": (fragments(deflated("f2 48 cd c9 c9 07 00 00 00 ff ff 00"), 11), ["Hello"]),
}


@pytest.mark.parametrize("frames, contents", RFC_EXAMPLES.values(), ids=RFC_EXAMPLES)
def test_the_examples_in_the_rfc_decode(pipe, frames, contents):
    sender, receiver, _ = pipe(inflating=True)
    sender.send(*frames, HELLO)
    receiver.expect(*map(text, contents), text("Hello"))


def test_the_window_is_kept_across_bfinal(pipe):
    sender, receiver, _ = pipe(inflating=True)
    sender.send(HELLO_BFINAL, HELLO_AGAIN, HELLO_BFINAL, HELLO_AGAIN)
    receiver.expect(*[text("Hello")] * 4)


def test_every_message_may_end_in_bfinal_and_refer_back(pipe):
    sender, receiver, _ = pipe(inflating=True)
    history = b"\0"
    for message in ticks(50):
        finisher = zlib.compressobj(wbits=-15, zdict=history)
        payload = finisher.compress(message.payload) + finisher.flush(zlib.Z_FINISH) + b"\0"
        sender.send(Frame(TEXT, payload, rsv=RSV1))
        receiver.expect(message)
        history += message.payload


def test_blocks_may_follow_bfinal_in_the_same_message(pipe):
    sender, receiver, _ = pipe(inflating=True)
    sender.send(Frame(TEXT, HELLO_BFINAL.payload[:-1] + HELLO_AGAIN.payload, rsv=RSV1))
    receiver.expect(text("HelloHello"))


@pytest.mark.parametrize("empty", ["00", ""], ids=["one_zero_byte", "no_bytes"])
@pytest.mark.parametrize("deflating", [False, True])
def test_an_empty_compressed_message_leaves_the_next_one_readable(pipe, empty, deflating):
    sender, receiver, _ = pipe(inflating=True, deflating=deflating)
    sender.send(deflated(empty), HELLO, deflated(empty), deflated(empty), HELLO_AGAIN)
    receiver.expect(*map(text, ["", "Hello", "", "", "Hello"]))


def test_a_safari_that_ignores_client_no_context_takeover_is_still_understood(start_rig):
    rig = start_rig(context_takeover="off", idle_release="20ms", handshake_timeout="1s")
    client, server = rig.connect(request=upgrade_request(DEFLATE, headers=[("User-Agent", SAFARI)]))
    assert "client_no_context_takeover" in client.response.extensions
    # Any other client is taken at its word after this many messages that keep to it.
    deliver(client, server, ticks(40))
    client.deflater = Deflater(takeover=True)
    deliver(client, server, ticks(50))
    rig.wait_for_handshake_timeout()
    deliver(client, server, ticks(50))


def test_ping_overtakes_a_fragmented_message(pipe):
    sender, receiver, _ = pipe(inflating=True, deflating=True)
    first, rest = sender.compressed_fragments("hello world", count=2)
    sender.send(first, ping(b"now"))
    receiver.expect(ping(b"now"))
    sender.send(rest, sender.compressed(text("hello world again")))
    receiver.expect(text("hello world"), text("hello world again"))


def test_a_ping_may_stand_at_every_split_of_a_compressed_message(pipe):
    sender, receiver, _ = pipe(inflating=True)
    message = text("aé€🚀 " * 4 + "end")
    for cut in range(30):
        compressed = sender.compressed(message)
        first, rest = fragments(compressed, min(cut, len(compressed.payload)))
        sender.send(first, ping(b"\xff"), rest)
        receiver.expect(ping(b"\xff"), message)
        sender.deflater = Deflater()


@every_kind_of_encoder
def test_the_proxy_never_sends_bfinal(pipe, level):
    sender, receiver, _ = pipe(inflating=True, deflating=True, level=level, max_buffer="16k")
    finisher = zlib.compressobj(wbits=-15)
    sender.send(Frame(TEXT, finisher.compress(prose(900)) + finisher.flush() + b"\0", rsv=RSV1))
    # The receiver's inflater fails on any block with BFINAL.
    receiver.expect(text(prose(900)))
    deliver(sender, receiver, mixture(60))
    assert receiver.frames[0].compressed


@pytest.mark.parametrize("level", ["fast", *range(1, 10)])
def test_what_goes_raw_never_enters_the_window(relay, level):
    client, server = relay(offer=DEFLATE, level=level)
    before, raw = text(prose(600)), binary(noise(300))
    after = binary(raw.payload + before.payload + raw.payload)
    frames = deliver(server, client, [before, raw, after, text(""), text("x"), before])
    assert [frame.compressed for frame in frames] == [True, False, True, False, False, True]


@every_kind_of_encoder
def test_messages_under_min_size_go_uncompressed(pipe, level):
    sender, receiver, _ = pipe(deflating=True, min_size=100, level=level)
    frames = deliver(sender, receiver, [text("a" * 99), text("a" * 100)] * 2)
    assert [frame.compressed for frame in frames] == [False, True] * 2


@pytest.mark.parametrize("inflating", [False, True])
def test_toward_a_compressed_leg_a_message_is_one_frame(pipe, inflating):
    sender, receiver, _ = pipe(inflating, deflating=True)
    message = text(prose(900 * KIB))
    sender.send(*fragments(sender.as_agreed(message), 0, 1, 5000, 70_000))
    receiver.expect(message)
    assert [frame.compressed for frame in receiver.frames] == [True]


@pytest.mark.parametrize("agent", [SAFARI, APPLE_APP], ids=["safari", "app"])
@pytest.mark.parametrize("mode, answer", [("add", None), ("recompress", DEFLATE)])
def test_apple_clients_get_a_message_past_max_buffer_uncompressed(relay, agent, mode, answer):
    request = upgrade_request(DEFLATE, headers=[("User-Agent", agent)])
    client, server = relay(mode=mode, request=request, answer=answer, max_buffer="16k")
    small, large = text(prose(10 * KIB)), text(prose(200 * KIB))
    assert [frame.compressed for frame in deliver(server, client, [small])] == [True]
    assert not deliver(server, client, [large])[0].compressed
    assert [frame.compressed for frame in deliver(server, client, [small])] == [True]


def test_other_clients_get_a_message_past_max_buffer_as_compressed_fragments(relay):
    request = upgrade_request(DEFLATE, headers=[("User-Agent", CHROME)])
    client, server = relay(request=request, max_buffer="16k")
    first, *rest = deliver(server, client, [text(prose(200 * KIB))])
    assert first.compressed
    assert {frame.opcode for frame in rest} == {CONTINUATION}
