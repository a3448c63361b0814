"""Either peer may reset, half-close or fall silent at any stage. The proxy then lets go of both
sockets by itself, though the other peer never closes."""

import contextlib
import socket

import pytest

from harness import KIB
from harness.deflate import DEFLATE
from harness.frames import binary, close, text
from harness.heads import request, response, upgrade_request
from harness.peer import deliver
from harness.service import begin_drain, descriptors, wait_for_descriptors
from harness.streams import noise
from harness.wire import Listener, Wire

BLOCK = binary(noise(64 * KIB))
LEAVING = [Wire.reset, Wire.half_close, Wire.close]


def fall_silent(_):
    pass


def named(name, values):
    return pytest.mark.parametrize(name, values, ids=lambda value: value.__name__)


each_peer = pytest.mark.parametrize("who", [0, 1], ids=["client", "server"])


# Each stage returns the wires of the client and the server.

def awaiting_the_answer(rig):
    return rig.send_request(upgrade_request(DEFLATE))[:2]


def inside_the_answer(rig):
    client, server = awaiting_the_answer(rig)
    server.write(b"HTTP/1.1 101 Switching Protocols\r\nUpgr")
    return client, server


def closing_from_the_client(rig):
    client, server = rig.connect(DEFLATE)
    deliver(client, server, [close(1000)])
    return client.wire, server.wire


def closing_from_the_server(rig):
    client, server = rig.connect(DEFLATE)
    deliver(server, client, [close(1000)])
    return client.wire, server.wire


def after_a_fault(rig):
    client, server = rig.connect(DEFLATE)
    client.send(text(b"\xff"))
    assert server.receive_close() == 1007
    return client.wire, server.wire


def between_requests(rig):
    client, server, _ = rig.send_request(request())
    server.write(response("204 No Content"))
    client.read_head()
    return client, server


def inside_frames(rig):
    peers = rig.connect(DEFLATE)
    for peer in peers:
        peer.wire.write(peer.encode(peer.as_agreed(BLOCK))[:1000])
    return [peer.wire for peer in peers]


@pytest.fixture
def watched_rig(start_rig):
    """Starts a rig with short time limits. Also returns a check that its sockets are released."""
    def start(**options):
        rig = start_rig(**{"handshake_timeout": "1s", "close_timeout": "50ms", **options})
        at_start = descriptors(rig.proxy)
        return rig, lambda: wait_for_descriptors(rig.proxy, at_start)

    return start


@named("leave", [*LEAVING, fall_silent])
def test_inside_the_request(watched_rig, leave):
    rig, assert_released = watched_rig()
    client = rig.dial()
    client.write(b"GET / HT")
    leave(client)
    rig.proxy.closed_line()
    assert_released()


@named("leave", [*LEAVING, fall_silent])
def test_while_dialling(watched_rig, closing, leave):
    rig, assert_released = watched_rig(listener=Listener(backlog=0), connect_timeout="200ms")
    for _ in range(3):  # With its accept queue full, a listener leaves connections unanswered.
        filler = closing(socket.socket())
        filler.setblocking(False)
        filler.connect_ex(rig.upstream.socket.getsockname())
    client = rig.dial()
    client.write(upgrade_request())
    leave(client)
    rig.proxy.closed_line()
    assert_released()


@each_peer
@named("leave", LEAVING)
@named("stage", [awaiting_the_answer, inside_the_answer, between_requests, inside_frames,
                 closing_from_the_client, closing_from_the_server, after_a_fault])
def test_a_peer_leaves(watched_rig, stage, leave, who):
    rig, assert_released = watched_rig()
    wires = stage(rig)
    leave(wires[who])
    # Closing a socket that has unread input resets it.
    with contextlib.suppress(ConnectionResetError):
        wires[1 - who].read_to_end()
    assert_released()


@named("stage", [inside_the_answer, closing_from_the_client, closing_from_the_server,
                 after_a_fault])
def test_both_peers_fall_silent(watched_rig, stage):
    rig, assert_released = watched_rig()
    stage(rig)
    assert_released()


@each_peer
@named("leave", LEAVING)
def test_a_stalled_reader_leaves(watched_rig, leave, who):
    rig, assert_released = watched_rig()
    peers = rig.connect(DEFLATE)
    sender = peers[1 - who]
    sender.wire.flood(sender.encode(BLOCK))
    leave(peers[who].wire)
    assert_released()


@each_peer
def test_a_peer_resets_while_both_directions_are_backed_up(watched_rig, who):
    rig, assert_released = watched_rig()
    peers = rig.connect(DEFLATE)
    for peer in peers:
        peer.wire.flood(peer.encode(BLOCK))
    peers[who].wire.reset()
    assert_released()


@each_peer
@named("leave", LEAVING)
def test_a_peer_leaves_during_a_drain(start_rig, leave, who):
    rig = start_rig(drain_timeout="1h", close_timeout="200ms")
    peers = rig.connect(DEFLATE)
    begin_drain(rig.proxy)
    assert peers[0].receive_close() == 1001
    leave(peers[who].wire)
    assert rig.proxy.wait() == 0
