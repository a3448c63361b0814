"""How a WebSocket ends: with a closing handshake, without one, or by a timeout."""

import pytest

from harness import MIB
from harness.deflate import DEFLATE
from harness.frames import binary, close, text
from harness.peer import deliver
from harness.streams import noise, ticks


@pytest.mark.parametrize("frame", [
    pytest.param(close(), id="no_code"),
    pytest.param(close(1000, "tschüß".encode()), id="1000"),
    pytest.param(close(1011), id="1011"),
    pytest.param(close(1013, b"try later"), id="1013"),
    pytest.param(close(3000), id="3000"),
    pytest.param(close(4999, b"x" * 123), id="4999"),
])
def test_a_close_is_relayed_with_its_code_and_reason_and_not_answered(pipe, frame):
    sender, receiver, _ = pipe(inflating=True, deflating=True)
    sender.send(sender.compressed(text("last words")), frame)
    receiver.expect(text("last words"), frame)
    receiver.send(text("still in flight"), close(4000, b"my own answer"))
    sender.expect(text("still in flight"), close(4000, b"my own answer"))


def test_a_close_may_interrupt_a_fragmented_message(pipe):
    sender, receiver, _ = pipe(inflating=True, deflating=True)
    first, _ = sender.compressed_fragments("never finished", count=2)
    sender.send(first, close(1001))
    assert receiver.receive_close() == 1001


def test_after_the_closing_handshake_the_server_ends_both_legs(rig):
    client, server = rig.connect(DEFLATE)
    deliver(client, server, [close(1000)])
    deliver(server, client, [close(1000)])
    server.wire.close()
    client.expect_end()


def test_a_leg_that_ends_without_a_close_ends_the_other_the_same_way(pipe):
    sender, receiver, _ = pipe(deflating=True)
    sender.send(*ticks(100))
    sender.wire.close()
    receiver.expect(*ticks(100))
    receiver.expect_end()


def test_what_is_queued_is_delivered_after_its_sender_has_gone(pipe):
    sender, receiver, _ = pipe(inflating=True)
    # Small on the sender's leg, and far more than the receiver's socket can hold.
    messages = [binary(bytes(MIB // 2))] * 32
    sender.send(*map(sender.compressed, messages))
    sender.wire.close()
    receiver.expect(*messages)
    receiver.expect_end()


def test_a_reset_is_never_reported_as_1005_or_1006(pipe):
    sender, receiver, _ = pipe()
    deliver(sender, receiver, ticks(3))
    sender.wire.reset()
    receiver.expect_end()


def test_a_leg_that_ends_inside_a_frame_leaves_no_whole_message(pipe):
    sender, receiver, _ = pipe(deflating=True)
    sender.wire.write(sender.encode(text("whole"), binary(noise(1000)))[:-1])
    sender.wire.close()
    receiver.expect(text("whole"))
    receiver.expect_end()


def test_a_half_close_is_passed_on_and_the_other_direction_goes_on(pipe):
    sender, receiver, _ = pipe(inflating=True, deflating=True)
    sender.wire.half_close()
    receiver.expect_end()
    deliver(receiver, sender, ticks(50))
    receiver.wire.close()
    sender.expect_end()


def test_tcp_does_not_close_right_behind_a_close_frame(start_rig):
    rig = start_rig(close_timeout="1h")
    client, server = rig.connect(DEFLATE)
    server.send(close(4001, b"session expired"))
    server.wire.close()
    client.expect(close(4001, b"session expired"))
    # By the time the one worker has served another connection, it has seen the server's FIN.
    deliver(*rig.connect(), ticks(1))
    assert client.wire.is_quiet()
    client.send(close(4001))
    client.expect_end()


def test_a_peer_that_never_answers_a_close_is_dropped_after_close_timeout(pipe):
    sender, receiver, _ = pipe(close_timeout="100ms")
    deliver(sender, receiver, [close(1000)])
    receiver.expect_end()
    sender.wire.read_to_end()


def test_idle_timeout_closes_a_silent_connection(relay):
    client, server = relay(idle_timeout="1s")
    assert (client.receive_close(), server.receive_close()) == (1001, 1001)


@pytest.mark.parametrize("level", ["fast", 6])
def test_messages_still_refer_back_after_idle_release(start_rig, level):
    rig = start_rig(mode="recompress", level=level, idle_release="20ms", handshake_timeout="1s")
    client, server = rig.connect(DEFLATE, DEFLATE)
    deliver(client, server, ticks(300))
    deliver(server, client, ticks(300))
    rig.wait_for_handshake_timeout()
    deliver(client, server, ticks(300))
    deliver(server, client, ticks(300))
