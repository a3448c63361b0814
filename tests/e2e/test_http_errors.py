"""The proxy's own HTTP errors, each with one line that says why."""

import select
import socket

import pytest

from harness import KIB, MIB, PATIENCE
from harness.heads import request, response, upgrade_request, upgrade_response
from harness.rig import error_line
from harness.wire import Listener

BAD_REQUESTS = {
    "not_http": b"\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03\r\n\r\n",
    "no_colon": b"GET / HTTP/1.1\r\nHost app.test\r\n\r\n",
    "space_before_colon": b"GET / HTTP/1.1\r\nHost: a\r\nContent-Length : 0\r\n\r\n",
    "nul_in_a_value": b"GET / HTTP/1.1\r\nHost: a\0b\r\n\r\n",
    "negative_length": request("POST", headers=[("Content-Length", "-1")]),
    "two_lengths": request("POST", headers=[("Content-Length", "1"), ("Content-Length", "2")]),
    "length_and_chunked": request(
        "POST", headers=[("Content-Length", "5"), ("Transfer-Encoding", "chunked")]
    ),
}


@pytest.mark.parametrize("bad", BAD_REQUESTS.values(), ids=BAD_REQUESTS)
def test_a_bad_request_gives_400_and_never_reaches_the_server(rig, bad):
    client = rig.dial()
    client.write(bad)
    assert error_line(client, 400)
    assert client.read_to_end() == b""
    _, _, first_to_arrive = rig.send_request(request(target="/good"))
    assert first_to_arrive.target == "/good"


def test_a_slow_head_gives_408(start_rig):
    client = start_rig(handshake_timeout="100ms").dial()
    client.write(upgrade_request().encode()[:-2])
    assert error_line(client, 408)
    assert client.read_to_end() == b""


@pytest.mark.parametrize("start, drop, kept_alive", [
    pytest.param(b"", b"\r\n", False, id="blank_lines"),
    pytest.param(b"GET /", b"a", False, id="target"),
    pytest.param(b"GET / HTTP/1.1\r\n", b"A: b\r\n", False, id="fields"),
    pytest.param(b"GET /", b"a", True, id="second_request"),
])
def test_a_head_that_keeps_dripping_gives_408(start_rig, start, drop, kept_alive):
    rig = start_rig(handshake_timeout="1s")
    if kept_alive:
        client, server, _ = rig.send_request(request())
        server.write(response("204 No Content"))
        client.read_head()
    else:
        client = rig.dial()
    client.write(start)
    for _ in range(PATIENCE * 20):
        client.write(drop)
        if select.select([client.socket], [], [], 1 / 20)[0]:
            break
    assert not client.is_quiet()
    assert error_line(client, 408)


def test_a_head_without_end_gives_431(rig):
    rig.proxy.cap(4 * MIB)
    client = rig.dial()
    client.write(b"GET / HTTP/1.1\r\nCookie: ", b"x" * 16 * MIB)
    assert error_line(client, 431)


def test_a_20_kb_cookie_passes_in_both_directions(rig):
    cookie = "session=" + "x" * 20_000
    client, server, forwarded = rig.send_request(upgrade_request(headers=[("Cookie", cookie)]))
    server.write(upgrade_response(forwarded, headers=[("Set-Cookie", cookie)]))
    assert (forwarded.get("Cookie"), client.read_head().get("Set-Cookie")) == (cookie, cookie)


@pytest.mark.parametrize("max_head, limit", [(None, 64 * KIB), ("2k", 2 * KIB)])
def test_a_head_past_max_head_gives_431(start_rig, max_head, limit):
    def padded_to(size):
        padding = size - len(request(headers=[("Cookie", "")]).encode())
        return request(headers=[("Cookie", "x" * padding)])

    rig = start_rig(max_head=max_head)
    _, _, forwarded = rig.send_request(padded_to(limit))
    assert forwarded.get("Cookie") == padded_to(limit).get("Cookie")
    client = rig.dial()
    client.write(padded_to(limit + 1))
    assert error_line(client, 431)


@pytest.mark.parametrize("sent", [request(), upgrade_request()], ids=["http", "upgrade"])
def test_a_dead_upstream_gives_502(start_rig, sent):
    client = start_rig(listener=Listener(backlog=None)).dial()
    client.write(sent)
    assert "refused" in error_line(client, 502).lower()


def test_the_proxy_recovers_when_the_upstream_comes_back(start_rig):
    rig = start_rig(listener=Listener(backlog=None))
    client = rig.dial()
    client.write(upgrade_request())
    error_line(client, 502)
    rig.upstream.socket.listen()
    client, _ = rig.connect()
    assert client.response.status == 101


@pytest.mark.parametrize("answer", [
    pytest.param(b"", id="nothing"),
    pytest.param(b"HTTP/1.1 101 Switching Protocols\r\nUpgr", id="half_a_head"),
    pytest.param(b"220 mail.test ESMTP\r\n\r\n", id="not_http"),
    pytest.param(response(headers=[("Cookie", "x" * 3 * KIB)]), id="past_max_head"),
])
def test_an_upstream_that_gives_no_usable_head_gives_502(start_rig, answer):
    client, server, _ = start_rig(max_head="2k").send_request(upgrade_request())
    server.write(answer)
    server.close()
    assert error_line(client, 502)


def test_a_slow_upgrade_answer_gives_504(start_rig):
    client, server, _ = start_rig(handshake_timeout="1s").send_request(upgrade_request())
    assert error_line(client, 504)
    assert server.read_to_end() == b""


def test_a_slow_connect_gives_504(start_rig, closing):
    rig = start_rig(listener=Listener(backlog=0), connect_timeout="100ms", handshake_timeout="1h")
    # With its accept queue full, a listener leaves further connections unanswered.
    for _ in range(3):
        filler = closing(socket.socket())
        filler.setblocking(False)
        filler.connect_ex(rig.upstream.socket.getsockname())
    client = rig.dial()
    client.write(upgrade_request())
    assert "connect" in error_line(client, 504).lower()
