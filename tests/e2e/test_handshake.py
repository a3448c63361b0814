"""There is one handshake, end to end, and the proxy edits only what it has to."""

import pytest

from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import (
    EXTENSIONS, Head, accept_value, length, response, upgrade_request, upgrade_response,
)
from harness.peer import Peer, deliver
from harness.rig import accept_upgrade, await_upgrade, error_line, finish_upgrade
from harness.streams import ticks

EDITED = (EXTENSIONS, "X-Forwarded-")


@pytest.mark.parametrize("mode", ["add", "strip", "recompress", "plain", "pass"])
def test_headers_keep_their_case_and_order(start_rig, mode):
    sent = Head("GET /chat/a%20b?room=1&token=x%2Fy HTTP/1.1", [
        ("cookie", "a=1"),
        ("sec-websocket-KEY", "dGhlIHNhbXBsZSBub25jZQ=="),
        ("HOST", "App.Test:81"),
        ("Sec-Websocket-Extensions", DEFLATE),
        ("UPGRADE", "WebSocket"),
        ("Sec-WebSocket-Protocol", "chat,  superchat"),
        ("Cookie", "b=caf\xe9"),
        ("x_legacy", ""),
        ("connection", "upgrade"),
        ("Origin", "https://app.test"),
        ("Authorization", "Bearer abc"),
        ("Sec-WebSocket-Version", "13"),
    ])
    client, server, forwarded = start_rig(mode=mode).send_request(sent)
    assert forwarded.without(*EDITED) == sent.without(*EDITED)

    answered = Head("HTTP/1.1 101 Web Socket Protocol Handshake", [
        ("set-cookie", "a=2"),
        ("SEC-WEBSOCKET-ACCEPT", "s3pPLMBiTxaQ9kYGzzhZRbK+xOo="),
        ("connection", "Upgrade"),
        ("Set-Cookie", "b=3; HttpOnly"),
        ("Sec-WebSocket-Protocol", "superchat"),
        ("upgrade", "WebSocket"),
    ])
    server.write(answered)
    assert client.read_head().without(EXTENSIONS) == answered


def test_the_client_gets_its_101_only_after_the_server_gave_one(rig):
    request = upgrade_request(DEFLATE)
    client, server, forwarded = rig.send_request(request)
    deliver(*rig.connect(), ticks(1))
    assert client.is_quiet()
    deliver(*finish_upgrade(client, request, server, forwarded), ticks(5))


@pytest.mark.parametrize("connection", ["keep-alive, Upgrade", "UPGRADE,keep-alive"])
def test_connection_is_read_as_tokens_in_any_case(relay, connection):
    client, server = relay(request=upgrade_request(DEFLATE).setting("Connection", connection))
    assert server.request.get("Connection") == connection
    assert deliver(server, client, ticks(5))[-1].compressed


@pytest.mark.parametrize("mode", ["add", "pass"])
def test_frames_in_the_same_packet_as_the_101_are_kept(start_rig, mode):
    request = upgrade_request(DEFLATE)
    client_wire, server, forwarded = start_rig(mode=mode).send_request(request)
    second = text("second").encode()
    server.write(upgrade_response(forwarded), text("first").encode(), second[:4])
    client = await_upgrade(client_wire, request)
    client.expect(text("first"))
    server.write(second[4:])
    client.expect(text("second"))


def test_frames_in_the_same_packet_as_the_request_wait_for_the_101(rig):
    request = upgrade_request(DEFLATE)
    client, server_wire, forwarded = rig.send_request(request, text("eager").encode(b"mask"))
    deliver(*rig.connect(), ticks(1))
    assert server_wire.is_quiet()
    accept_upgrade(server_wire, forwarded).expect(text("eager"))
    await_upgrade(client, request)


def test_heads_may_arrive_a_byte_at_a_time(rig):
    request = upgrade_request(DEFLATE)
    client_wire = rig.dial()
    for byte in request.encode():
        client_wire.write(bytes([byte]))
    server_wire = rig.accept()
    forwarded = server_wire.read_head()
    answered = upgrade_response(forwarded)
    for byte in answered.encode():
        server_wire.write(bytes([byte]))
    server = Peer(server_wire, "server", forwarded, answered)
    assert deliver(server, await_upgrade(client_wire, request), ticks(5))[-1].compressed


@pytest.mark.parametrize("status, header", [
    ("302 Found", ("Location", "wss://app.test/elsewhere")),
    ("403 Not For You", ("x-reason", "origin")),
    ("426 Upgrade Required", ("Sec-WebSocket-Version", "8")),
    ("200 OK", (EXTENSIONS, "not-for-the-proxy")),
])
def test_a_refusal_reaches_the_client_unchanged(rig, status, header):
    client, server, _ = rig.send_request(upgrade_request(DEFLATE))
    refusal = response(status, [header, length(b"no\n")])
    server.write(refusal, b"no\n")
    assert client.read_response() == (refusal, b"no\n")


def test_a_401_is_retried_on_the_same_two_connections(rig):
    client, server, _ = rig.send_request(upgrade_request(DEFLATE))
    challenge = response("401 Unauthorized", [("WWW-Authenticate", "NTLM"), length(b"who?")])
    server.write(challenge, b"who?")
    assert client.read_response() == (challenge, b"who?")

    retry = upgrade_request(f"{DEFLATE}; server_max_window_bits=9", "/", [("Authorization", "x")])
    client.write(retry)
    client, server = finish_upgrade(client, retry, server, server.read_head())
    assert server.request.get("Authorization") == "x"
    assert client.response.extensions == retry.extensions
    deliver(server, client, ticks(20))


def test_a_wrong_accept_value_is_not_mended(rig):
    request = upgrade_request(DEFLATE)
    client, server, _ = rig.send_request(request)
    server.write(upgrade_response(upgrade_request()))
    assert client.read_head().get("Sec-WebSocket-Accept") != accept_value(request)


def test_a_101_that_nobody_asked_for_gives_502(rig):
    client, server, _ = rig.send_request(upgrade_request().without("Upgrade", "Connection"))
    server.write(upgrade_response(upgrade_request()))
    assert error_line(client, 502)


@pytest.mark.parametrize("host, expected", [
    (None, "app.test"),
    ("auto", "app.test"),
    ("client", "app.test"),
    ("upstream", "{upstream}"),
    ("inner.test:8443", "inner.test:8443"),
])
def test_host_option_decides_the_host_header(start_rig, host, expected):
    rig = start_rig(host=host)
    _, server = rig.connect()
    assert server.request.headers[0] == ("Host", expected.format(upstream=rig.upstream.address))
