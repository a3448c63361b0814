"""Some libraries fail on a ping between fragments: compressed ones, or any."""

import pytest

from harness import KIB
from harness.deflate import DEFLATE
from harness.frames import CONTINUATION, PING, binary, fragments, ping, text
from harness.heads import response, upgrade_request, upgrade_response
from harness.peer import Peer, deliver
from harness.rig import await_upgrade
from harness.streams import noise, prose

LARGE = text(prose(40 * KIB))


def assert_ping_passes(sender, receiver, compressed):
    first, rest = fragments(LARGE, 39 * KIB)
    sender.send(first, ping(b"amid"), rest)
    receiver.expect(ping(b"amid"), LARGE)
    assert receiver.frames[0].compressed == compressed
    assert deliver(sender, receiver, [LARGE])[0].compressed


@pytest.mark.parametrize("agent, parameters, compressed", [
    ("Python/3.11 aiohttp/3.8.4", "", False),
    ("Go-http-client/1.1", "", True),
    ("on wsproto", "; client_max_window_bits=15; server_max_window_bits=15", False),
    ("on another", "; server_max_window_bits=15; client_max_window_bits=15", True),
])
def test_only_such_clients_get_plain_fragments(relay, agent, parameters, compressed):
    request = upgrade_request(DEFLATE + parameters, headers=[("User-Agent", agent)])
    client, server = relay(request=request, max_buffer="16k")
    assert_ping_passes(server, client, compressed)


@pytest.mark.parametrize("reason, field, compressed", [
    ("Switching Protocols", ("Server", "TornadoServer/6.2"), False),
    ("Switching Protocols", ("Server", "hypercorn-h11"), False),
    ("Switching Protocols", ("Server", "uvicorn"), False),
    ("Switching Protocols", ("Server", "Jetty(9.4.57)"), False),
    ("Switching Protocols", ("Server", "AutobahnPython/22.7.1"), True),
    pytest.param("", ("Upgrade", "WebSocket"), False, id="wsproto"),
    pytest.param("", ("Upgrade", "websocket"), True, id="tomcat"),
])
def test_only_such_servers_get_plain_fragments(start_rig, reason, field, compressed):
    request = upgrade_request()
    client, server, forwarded = start_rig(mode="strip", max_buffer="16k").send_request(request)
    answer = response(f"101 {reason}", upgrade_response(forwarded, DEFLATE).setting(*field).headers)
    server.write(answer)
    assert_ping_passes(await_upgrade(client, request), Peer(server, "server", forwarded, answer),
                       compressed)


@pytest.mark.parametrize("offer, frames, compressed", [
    (DEFLATE, [LARGE], True),
    (DEFLATE, [binary(noise(40 * KIB))], False),
    (None, fragments(text("in two parts"), 6), False),
], ids=["compressed", "incompressible", "as_they_came"])
def test_the_proxy_puts_no_ping_of_its_own_between_fragments(start_rig, offer, frames, compressed):
    rig = start_rig(max_buffer="16k", ping_interval="10ms", handshake_timeout="1s")
    client, server = rig.connect(offer)
    data = server.encode(*frames)
    server.wire.write(data[:-1])
    while (first := client.receive_frame()).opcode == PING:
        pass
    assert first.compressed == compressed and not first.fin
    rig.wait_for_handshake_timeout()
    server.wire.write(data[-1:])
    while not (fragment := client.receive_frame()).fin:
        assert fragment.opcode == CONTINUATION
    assert fragment.opcode == CONTINUATION
    assert client.receive_frame().opcode == PING
