"""Ordinary HTTP/1.1 on the same port is relayed, streamed and kept alive."""

import pytest

from harness.deflate import DEFLATE
from harness.heads import EXTENSIONS, Head, length, request, response, upgrade_request
from harness.peer import deliver
from harness.rig import finish_upgrade
from harness.streams import noise, ticks

CHUNKED = ("Transfer-Encoding", "chunked")


def answer_and_check(client, server, body=b"hello"):
    head = response(headers=[("x-Case", "Kept"), length(body)])
    server.write(head, body)
    assert client.read_response() == (head, body)


def assert_still_usable(client, server):
    client.write(request(target="/next"))
    assert server.read_head().target == "/next"
    answer_and_check(client, server)


def test_a_request_and_its_response_pass_unchanged(rig):
    body = noise(20_000)
    sent = request("POST", "/form?a=%20", [("x-b", "1"), (EXTENSIONS, DEFLATE), length(body)])
    client, server, forwarded = rig.send_request(sent, body)
    assert forwarded.without("X-Forwarded-") == sent
    assert server.read(len(body)) == body
    answer_and_check(client, server, body[::-1])
    assert_still_usable(client, server)


def test_an_upgrade_may_follow_polling_on_the_same_connection(rig):
    client, server, _ = rig.send_request(request(target="/poll"))
    answer_and_check(client, server)
    upgrade = upgrade_request(DEFLATE)
    client.write(upgrade)
    client, server = finish_upgrade(client, upgrade, server, server.read_head())
    assert deliver(server, client, ticks(5))[-1].compressed


def test_a_body_that_looks_like_an_upgrade_is_only_a_body(rig):
    body = upgrade_request(DEFLATE).encode()
    client, server, _ = rig.send_request(request("POST", headers=[length(body)]), body)
    assert server.read(len(body)) == body
    answer_and_check(client, server, b"HTTP/1.1 101 Switching Protocols\r\n\r\n")
    assert_still_usable(client, server)


def test_chunked_bodies_stream_both_ways_with_their_trailers(rig):
    def stream(sender, receiver):
        for chunk in b"5\r\nhello\r\n", b"A;note=x\r\n0\r\n\r\n56789\r\n", b"0\r\nSum: 1\r\n\r\n":
            sender.write(chunk)
            assert receiver.read(len(chunk)) == chunk

    client, server, _ = rig.send_request(request("POST", headers=[CHUNKED]))
    stream(client, server)
    server.write(response(headers=[CHUNKED]))
    assert client.read_head() == response(headers=[CHUNKED])
    stream(server, client)
    assert_still_usable(client, server)


def test_a_close_delimited_body_streams_to_its_end(rig):
    client, server, _ = rig.send_request(request())
    server.write(response(), b"data: 1\n\n")
    assert client.read_head() == response()
    assert client.read(9) == b"data: 1\n\n"
    server.write(b"data: 2\n\n")
    server.close()
    assert client.read_to_end() == b"data: 2\n\n"


@pytest.mark.parametrize("method, head", [
    pytest.param("HEAD", response(headers=[("Content-Length", "500")]), id="HEAD"),
    pytest.param("HEAD", response(headers=[CHUNKED]), id="HEAD_chunked"),
    pytest.param("GET", response("204 No Content"), id="204"),
    pytest.param("GET", response("304 Not Modified", [("Content-Length", "500")]), id="304"),
])
def test_a_response_without_a_body_keeps_the_connection_in_step(rig, method, head):
    client, server, _ = rig.send_request(request(method))
    server.write(head)
    assert client.read_head() == head
    assert_still_usable(client, server)


def test_100_continue_passes_before_the_body_is_sent(rig):
    sent = request("PUT", headers=[("Expect", "100-continue"), length(b"body")])
    client, server, _ = rig.send_request(sent)
    server.write(response("100 Continue"))
    assert client.read_head() == response("100 Continue")
    client.write(b"body")
    assert server.read(4) == b"body"
    answer_and_check(client, server)


def test_an_informational_response_may_precede_the_101(rig):
    upgrade = upgrade_request(DEFLATE)
    client, server, forwarded = rig.send_request(upgrade)
    hints = response("103 Early Hints", [("Link", "</app.js>; rel=preload")])
    server.write(hints)
    assert client.read_head() == hints
    client, server = finish_upgrade(client, upgrade, server, forwarded)
    assert deliver(server, client, ticks(5))[-1].compressed


def test_a_response_may_come_before_the_request_body_has_ended(rig):
    client, server, _ = rig.send_request(request("PUT", headers=[("Content-Length", "900")]), b"a")
    refusal = response("413 Content Too Large", [length(b"no")])
    server.write(refusal, b"no")
    assert client.read_response() == (refusal, b"no")


def test_pipelined_requests_are_forwarded_one_at_a_time(rig):
    upgrade = upgrade_request(DEFLATE)
    client, server, first = rig.send_request(request(target="/1"), request(target="/2"), upgrade)
    deliver(*rig.connect(), ticks(1))
    assert first.target == "/1" and server.is_quiet()
    answer_and_check(client, server)
    assert server.read_head().target == "/2"
    answer_and_check(client, server)
    client, server = finish_upgrade(client, upgrade, server, server.read_head())
    assert deliver(server, client, ticks(5))[-1].compressed


def test_a_long_poll_may_outlast_handshake_timeout(start_rig):
    rig = start_rig(handshake_timeout="1s")
    client, server, _ = rig.send_request(request(target="/poll"))
    rig.wait_for_handshake_timeout()
    answer_and_check(client, server)


def test_http_1_0_is_relayed(rig):
    client, server, forwarded = rig.send_request(Head("GET /health HTTP/1.0", []))
    assert forwarded.line == "GET /health HTTP/1.0"
    server.write(b"HTTP/1.0 200 OK\r\n\r\nfine")
    server.close()
    assert client.read_to_end() == b"HTTP/1.0 200 OK\r\n\r\nfine"


def test_a_client_that_half_closes_after_its_request_gets_the_response(rig):
    client = rig.dial()
    client.write(request())
    client.half_close()
    server = rig.accept()
    server.read_head()
    answer_and_check(client, server)


@pytest.mark.parametrize("head", [response(), response("101 OK")], ids=["response", "tunnel"])
def test_a_client_that_half_closes_may_wait_longer_than_close_timeout(start_rig, head):
    rig = start_rig(close_timeout="20ms", handshake_timeout="1s")
    client, server, _ = rig.send_request(request(headers=[("Upgrade", "tcp")]))
    client.half_close()
    assert server.read_to_end() == b""
    for part in head.encode(), b"at last":
        rig.wait_for_handshake_timeout()
        server.write(part)
        assert client.read(len(part)) == part


def test_idle_timeout_ends_the_wait_of_a_client_that_half_closes(start_rig):
    client, _, _ = start_rig(close_timeout="20ms", idle_timeout="1s").send_request(request())
    client.half_close()
    assert client.read_to_end() == b""


def test_a_server_that_ends_an_idle_connection_ends_the_clients_too(rig):
    client, server, _ = rig.send_request(request())
    answer_and_check(client, server)
    server.close()
    assert client.read_to_end() == b""


def test_a_body_cut_short_reaches_the_client_cut_short(rig):
    client, server, _ = rig.send_request(request())
    server.write(response(headers=[("Content-Length", "100")]), b"only this")
    server.close()
    assert client.read_head().status == 200
    assert client.read_to_end() == b"only this"


def test_other_upgrades_are_tunnelled(rig):
    headers = [("Connection", "Upgrade"), ("Upgrade", "tcp"), (EXTENSIONS, DEFLATE)]
    client, server, forwarded = rig.send_request(request("POST", "/attach", headers))
    assert forwarded.without("X-Forwarded-") == request("POST", "/attach", headers)
    switched = response("101 UPGRADED", headers[:2])
    server.write(switched, noise(500))
    assert (client.read_head(), client.read(500)) == (switched, noise(500))
    client.write(noise(700))
    client.half_close()
    assert server.read_to_end() == noise(700)
    server.write(b"goodbye")
    server.close()
    assert client.read_to_end() == b"goodbye"


def test_an_upgrade_that_the_server_ignores_leaves_plain_http(rig):
    headers = [("Connection", "Upgrade"), ("Upgrade", "h2c"), length(b"body")]
    client, server, _ = rig.send_request(request("POST", headers=headers), b"body")
    assert server.read(4) == b"body"
    answer_and_check(client, server)
    assert_still_usable(client, server)
