"""Some libraries fail on a ping between the fragments of a compressed message."""

import pytest

from harness import KIB
from harness.deflate import DEFLATE
from harness.frames import CONTINUATION, PING, fragments, ping, text
from harness.heads import upgrade_request, upgrade_response
from harness.peer import Peer, deliver
from harness.rig import await_upgrade
from harness.streams import prose

LARGE = text(prose(40 * KIB))


@pytest.fixture
def toward(start_rig):
    """toward(field, product) returns a plain sender, and a receiver that names itself so."""
    def connect(field, product):
        named = [(field, product)]
        if field == "User-Agent":
            request = upgrade_request(DEFLATE, headers=named)
            return start_rig(max_buffer="16k").connect(request=request)[::-1]
        request = upgrade_request()
        client, server, forwarded = start_rig(mode="strip", max_buffer="16k").send_request(request)
        response = upgrade_response(forwarded, DEFLATE, named)
        server.write(response)
        return await_upgrade(client, request), Peer(server, "server", forwarded, response)

    return connect


@pytest.mark.parametrize("field, product, compressed", [
    ("User-Agent", "Python/3.11 aiohttp/3.8.4", False),
    ("User-Agent", "Go-http-client/1.1", True),
    ("Server", "TornadoServer/6.2", False),
    ("Server", "hypercorn-h11", False),
    ("Server", "Jetty(9.4.57)", False),
    ("Server", "AutobahnPython/22.7.1", True),
])
def test_only_they_get_plain_fragments_where_a_ping_may_come(toward, field, product, compressed):
    sender, receiver = toward(field, product)
    first, rest = fragments(LARGE, 39 * KIB)
    sender.send(first, ping(b"amid"), rest)
    receiver.expect(ping(b"amid"), LARGE)
    assert receiver.frames[0].compressed == compressed
    assert deliver(sender, receiver, [LARGE])[0].compressed


def test_the_proxy_puts_no_ping_of_its_own_between_compressed_fragments(start_rig):
    rig = start_rig(max_buffer="16k", ping_interval="10ms", handshake_timeout="1s")
    client, server = rig.connect(DEFLATE)
    frame = server.encode(LARGE)
    server.wire.write(frame[:-1])
    while (first := client.receive_frame()).opcode == PING:
        pass
    assert first.compressed and not first.fin
    rig.wait_for_handshake_timeout()
    server.wire.write(frame[-1:])
    while not (fragment := client.receive_frame()).fin:
        pass
    assert fragment.opcode == CONTINUATION
    assert client.receive_frame().opcode == PING
