"""Large messages and slow readers: everything streams, in bounded memory."""

import socket

import pytest

from harness import KIB, MIB
from harness.deflate import DEFLATE
from harness.frames import binary, payload_size, ping, text
from harness.heads import request, response, upgrade_request
from harness.peer import deliver, writing
from harness.streams import noise, prose, ticks

MEMORY_BOUND = 32 * MIB
BLOCK = noise(64 * KIB)

every_pairing = pytest.mark.parametrize("inflating, deflating", [
    pytest.param(False, False, id="plain"),
    pytest.param(False, True, id="deflating"),
    pytest.param(True, False, id="inflating"),
    pytest.param(True, True, id="recompressing"),
])


@every_pairing
def test_a_16_mib_message_passes_in_less_memory_than_its_size(pipe, inflating, deflating):
    sender, receiver, proxy = pipe(inflating, deflating)
    message = binary(prose(15 * MIB) + noise(MIB))
    frames = deliver(sender, receiver, [message])
    assert (payload_size(frames) < 10 * MIB) == deflating
    deliver(sender, receiver, ticks(5))
    proxy.assert_memory_under(16 * MIB)


def test_a_16_mib_message_passes_in_both_directions_at_once(relay):
    client, server = relay(offer=DEFLATE)
    message = text("€uro ".encode() * (16 * MIB // 7))
    with writing(client.wire, client.encode(client.compressed(message))):
        with writing(server.wire, server.encode(message)):
            client.expect(message)
            server.expect(message)


def test_a_plain_frame_past_max_buffer_streams_through_as_one_frame(pipe):
    sender, receiver, _ = pipe(max_buffer="4k")
    message = binary(noise(100 * KIB))
    data = sender.encode(message)
    sender.wire.write(data[:50 * KIB])
    receiver.wire.wait_for_bytes(40 * KIB)
    sender.wire.write(data[50 * KIB:])
    assert receiver.receive_frame() == message


@pytest.mark.parametrize("inflating, deflating", [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("level", ["fast", 6])
def test_a_message_past_max_buffer_streams_as_fragments(pipe, inflating, deflating, level):
    sender, receiver, _ = pipe(inflating, deflating, max_buffer="4k", level=level)
    message = binary(noise(50 * KIB) + prose(50 * KIB))
    data = sender.encode(sender.as_agreed(message), ping())
    sender.wire.write(data[:40 * KIB])
    receiver.wire.wait_for_bytes(20 * KIB)
    sender.wire.write(data[40 * KIB:])
    receiver.expect(message, ping())
    assert len(receiver.frames) > 2

    sizes = [4 * KIB - 1, 4 * KIB, 4 * KIB + 1, 8 * KIB, 12 * KIB]
    deliver(sender, receiver, [text(prose(size)) for size in sizes])
    deliver(sender, receiver, [text("€" * 10_000)])


@pytest.mark.parametrize("deflating", [False, True], ids=["plain", "deflating"])
def test_a_stalled_reader_holds_the_sender_back(pipe, deflating):
    sender, receiver, proxy = pipe(deflating=deflating)
    message = binary(BLOCK)
    count, unsent = sender.wire.flood(sender.encode(message))
    deliver(receiver, sender, ticks(5))
    with writing(sender.wire, unsent):
        receiver.expect(*[message] * count)
    proxy.assert_memory_under(MEMORY_BOUND)


def test_a_stalled_reader_pauses_inflating_in_the_middle_of_a_message(pipe):
    sender, receiver, proxy = pipe(inflating=True)
    message = binary(bytes(40 * MIB))
    sender.send(sender.compressed(message))
    receiver.wire.wait_for_bytes(1)
    # The one worker relays this only once it has stopped inflating.
    deliver(receiver, sender, ticks(5))
    receiver.expect(message)
    proxy.assert_memory_under(MEMORY_BOUND)


def test_a_slow_reader_is_not_idle_until_it_stops(start_rig):
    backlog = binary(BLOCK).encode() * 256
    rig = start_rig(idle_timeout="2500ms", handshake_timeout="1s")
    client, server = rig.connect()
    # A buffer that is left to grow would hide such small reads from the sender.
    client.wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, len(BLOCK))
    with writing(server.wire, backlog):
        for _ in range(6):
            client.expect(binary(BLOCK), binary(BLOCK))
            rig.wait_for_handshake_timeout()
        assert server.wire.is_quiet()
        assert server.receive_close() == 1001
    client.wire.reset()


def test_a_stalled_connection_does_not_hold_up_another(rig):
    _, flooding_server = rig.connect()
    flooding_server.wire.flood(binary(BLOCK).encode())
    deliver(*rig.connect(), ticks(5))


def test_a_stalled_reader_that_leaves_frees_the_sender(pipe):
    sender, receiver, proxy = pipe(close_timeout="100ms")
    sender.wire.flood(sender.encode(binary(BLOCK)))
    receiver.wire.reset()
    assert proxy.closed_line()["conn"] == "1"


@pytest.mark.parametrize("direction", ["upload", "download", "tunnel"])
def test_a_stalled_reader_holds_back_bytes_that_are_not_frames(start_rig, direction):
    endless = [("Content-Length", str(1 << 40))]
    rig = start_rig(mode="pass")
    if direction == "upload":
        sender, receiver, _ = rig.send_request(request("PUT", headers=endless))
    elif direction == "download":
        receiver, sender, _ = rig.send_request(request())
        sender.write(response(headers=endless))
        receiver.read_head()
    else:
        sender, receiver = (peer.wire for peer in rig.connect("x-custom", "x-custom"))
    count, unsent = sender.flood(BLOCK)
    with writing(sender, unsent):
        assert all(receiver.read(len(BLOCK)) == BLOCK for _ in range(count))
    rig.proxy.assert_memory_under(MEMORY_BOUND)


def test_a_client_that_floods_before_the_101_is_held_back(rig):
    client, _, _ = rig.send_request(upgrade_request())
    client.flood(BLOCK)
    rig.proxy.assert_memory_under(MEMORY_BOUND)
