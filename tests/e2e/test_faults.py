"""A protocol fault closes that connection alone, and both of its legs are told the code."""

import pytest

from harness import KIB, MIB
from harness.deflate import DEFLATE
from harness.frames import (
    BINARY, CLOSE, CONTINUATION, PING, RSV1, RSV2, RSV3, TEXT, Frame, binary, close, fragments,
    header, ping, text,
)
from harness.peer import deliver, writing
from harness.streams import noise, prose, ticks

PROTOCOL_ERROR, INVALID_DATA, TOO_BIG = 1002, 1007, 1009

BAD_FRAMING = {
    "rsv2": [Frame(TEXT, b"a", rsv=RSV2)],
    "rsv3": [Frame(TEXT, b"a", rsv=RSV3)],
    "rsv1_on_a_ping": [Frame(PING, b"\0", rsv=RSV1)],
    "rsv1_on_a_continuation": [Frame(TEXT, b"a", fin=False), Frame(CONTINUATION, rsv=RSV1)],
    "reserved_data_opcode": [Frame(3)],
    "reserved_control_opcode": [Frame(11)],
    "continuation_of_nothing": [Frame(CONTINUATION, b"a")],
    "message_inside_a_message": [Frame(TEXT, b"a", fin=False), text("b")],
    "fragmented_ping": [Frame(PING, b"a", fin=False)],
    "long_ping": [ping(b"a" * 126)],
    "close_of_one_byte": [Frame(CLOSE, b"\x03")],
}

BAD_UTF8 = {
    "stray_continuation": b"\x80",
    "overlong": b"\xc0\xaf",
    "surrogate": b"\xed\xa0\x80",
    "beyond_unicode": b"\xf4\x90\x80\x80",
    "cut_short": b"\xe2\x82",
}


def assert_failed(sender, receiver, code):
    assert (receiver.receive_close(), sender.receive_close()) == (code, code)


@pytest.mark.parametrize("frames", BAD_FRAMING.values(), ids=BAD_FRAMING)
def test_bad_framing_gives_1002_after_the_messages_before_it(pipe, frames):
    sender, receiver, _ = pipe(inflating=True)
    sender.send(sender.compressed(text("before")), *frames, text("after"))
    receiver.expect(text("before"))
    assert_failed(sender, receiver, PROTOCOL_ERROR)


def test_a_compressed_frame_on_a_plain_leg_gives_1002(pipe):
    sender, receiver, _ = pipe(deflating=True)
    sender.send(Frame(TEXT, b"\0", rsv=RSV1))
    assert_failed(sender, receiver, PROTOCOL_ERROR)


def test_masking_against_the_role_gives_1002(pipe):
    sender, receiver, _ = pipe()
    sender.wire.write(text("hello").encode(None if sender.role == "client" else b"mask"))
    assert_failed(sender, receiver, PROTOCOL_ERROR)


def test_a_length_with_its_top_bit_set_gives_1002(pipe):
    sender, receiver, _ = pipe()
    sender.wire.write(header(0x80 | BINARY, 1 << 63, sender.new_mask()))
    assert_failed(sender, receiver, PROTOCOL_ERROR)


@pytest.mark.parametrize("code", [0, 999, 1004, 1005, 1006, 1015, 1016, 2999, 5000])
def test_a_close_code_that_may_not_be_sent_gives_1002(pipe, code):
    sender, receiver, _ = pipe()
    sender.send(close(code))
    assert_failed(sender, receiver, PROTOCOL_ERROR)


@pytest.mark.parametrize("bad", BAD_UTF8.values(), ids=BAD_UTF8)
@pytest.mark.parametrize("inflating", [False, True], ids=["plain", "compressed"])
def test_invalid_text_gives_1007(pipe, bad, inflating):
    sender, receiver, _ = pipe(inflating, deflating=not inflating)
    sender.send(*map(sender.as_agreed, [binary(bad), text(prose(100) + bad)]))
    receiver.expect(binary(bad))
    assert_failed(sender, receiver, INVALID_DATA)


def test_text_is_checked_across_fragments_without_waiting_for_the_last(pipe):
    sender, receiver, _ = pipe()
    first, second, _ = fragments(text(b"price \xe2\x82 and more"), 8, 12)
    sender.send(first, second)
    assert_failed(sender, receiver, INVALID_DATA)


def test_an_invalid_close_reason_gives_1007(pipe):
    sender, receiver, _ = pipe()
    sender.send(close(1000, b"caf\xe9"))
    assert_failed(sender, receiver, INVALID_DATA)


@pytest.mark.parametrize("payload", [
    pytest.param("07 00 00", id="reserved_block_type"),
    pytest.param("00 05 00 05 00 48 65 6c 6c 6f 00", id="stored_length_mismatch"),
    pytest.param("f2 00 11 00 00", id="reference_to_nothing"),
    pytest.param("00 20 00 df ff 48 65", id="cut_inside_a_block"),
])
def test_corrupt_deflate_data_gives_1007(pipe, payload):
    sender, receiver, _ = pipe(inflating=True)
    sender.send(Frame(BINARY, bytes.fromhex(payload), rsv=RSV1))
    assert_failed(sender, receiver, INVALID_DATA)


@pytest.mark.parametrize("count", [1, 4], ids=["whole", "fragmented"])
def test_inflating_past_max_message_gives_1009(pipe, count):
    sender, receiver, _ = pipe(inflating=True, max_message="64k")
    deliver(sender, receiver, [text(prose(64 * KIB))] * 2)
    sender.send(*sender.compressed_fragments(prose(64 * KIB + 1), count))
    assert_failed(sender, receiver, TOO_BIG)


def test_the_default_max_message_is_64_mib(relay):
    client, server = relay(offer=DEFLATE)
    with writing(client.wire, client.encode(client.compressed(binary(bytes(65 * MIB))))):
        assert_failed(client, server, TOO_BIG)


def test_max_message_does_not_limit_uncompressed_messages(pipe):
    sender, receiver, _ = pipe(inflating=True, max_message="4k")
    sender.send(binary(noise(40 * KIB)))
    receiver.expect(binary(noise(40 * KIB)))


def test_a_fault_ends_its_connection_and_no_other(rig):
    bystander_client, bystander_server = rig.connect(DEFLATE)
    client, server = rig.connect(DEFLATE)
    client.send(Frame(3))
    assert_failed(client, server, PROTOCOL_ERROR)
    for peer in client, server:
        peer.send(close(PROTOCOL_ERROR))
    for peer in client, server:
        peer.expect_end()
    deliver(bystander_server, bystander_client, ticks(5))


def test_a_close_for_a_fault_does_not_cut_into_a_streamed_frame(relay):
    client, server = relay(max_buffer="4k", close_timeout="200ms")
    frame = binary(noise(40 * KIB)).encode()
    server.wire.write(frame[:20 * KIB])
    arrived = client.wire.read(10 * KIB)
    client.send(Frame(3))
    assert server.receive_close() == PROTOCOL_ERROR
    assert frame.startswith(arrived + client.wire.read_to_end())
