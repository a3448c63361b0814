"""SIGTERM and SIGINT: the ports close at once, and the connections one by one."""

import select
import signal
import time

import pytest

from harness.admin import Admin
from harness.deflate import DEFLATE
from harness.frames import close, fragments, text
from harness.heads import length, request, response
from harness.service import answer_close, begin_drain, is_listening, unanswered_request

# Longer than a test waits, so an exit shows that the drain ended by itself.
FOREVER = "1h"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_without_connections_it_exits_at_once(start_rig, number):
    assert start_rig(drain_timeout=FOREVER).proxy.stop(number) == 0


def test_a_draining_proxy_is_alive_but_not_ready(start_rig):
    rig = start_rig(admin="127.0.0.1:0", drain_timeout=FOREVER)
    admin = Admin(rig.proxy)
    assert admin.status("/readyz") == 200
    with unanswered_request(rig):
        begin_drain(rig.proxy)
        assert not is_listening(rig.proxy.address)
        assert (admin.status("/readyz"), admin.status("/healthz")) == (503, 200)
        assert admin.metrics().total("draining") == 1
    assert rig.proxy.wait() == 0


@pytest.mark.parametrize("mode", ["add", "pass"])
def test_what_the_client_sent_before_it_saw_1001_still_arrives(start_rig, mode):
    rig = start_rig(mode=mode, drain_timeout=FOREVER, close_timeout=FOREVER)
    client, server = rig.connect(DEFLATE)
    begin_drain(rig.proxy)
    assert client.receive_close() == 1001
    client.send(client.as_agreed(text("last words")))
    server.expect(text("last words"))
    answer_close(client, server)
    assert rig.proxy.wait() == 0
    assert rig.proxy.closed_line()["reason"] == "shutdown"


@pytest.mark.parametrize("mode", ["plain", "pass"])
def test_the_server_gets_1001_though_the_client_never_answers(start_rig, mode):
    rig = start_rig(mode=mode, drain_timeout=FOREVER, close_timeout="400ms")
    client, server = rig.connect()
    begin_drain(rig.proxy)
    assert (client.receive_close(), server.receive_close()) == (1001, 1001)
    assert rig.proxy.wait() == 0


@pytest.mark.parametrize("mode", ["plain", "pass"])
def test_a_message_under_way_is_finished_first(start_rig, mode):
    rig = start_rig(mode=mode, drain_timeout=FOREVER)
    client, server = rig.connect()
    first, rest = fragments(text("in two parts"), 5)
    server.send(first)
    assert client.receive_frame() == first
    begin_drain(rig.proxy)
    server.send(rest)
    assert client.receive_frame() == rest
    assert client.receive_close() == 1001
    answer_close(client, server)


@pytest.mark.parametrize("mode, workers", [("add", 1), ("add", 3), ("pass", 2)])
def test_the_closes_are_spread_over_the_timeout(start_rig, mode, workers):
    count, timeout = 6, 1.6
    rig = start_rig(mode=mode, workers=workers, drain_timeout=timeout)
    pairs = {client.wire.socket: (client, server)
             for client, server in (rig.connect(DEFLATE) for _ in range(count))}
    began = time.monotonic()
    begin_drain(rig.proxy)
    for turn in range(count):
        client, server = pairs.pop(select.select(pairs, [], [])[0][0])
        assert client.receive_close() == 1001
        # A busy machine can only make a Close later.
        assert time.monotonic() - began >= 0.7 * timeout * turn / count
        client.send(close(1001))
        assert server.receive_close() == 1001
        client.wire.close()
        server.wire.close()
    assert rig.proxy.wait() == 0


def test_a_request_under_way_is_answered_and_an_idle_connection_is_closed(start_rig):
    rig = start_rig(drain_timeout=FOREVER)
    answer = response(headers=[length(b"done")]), b"done"
    idle, idle_server, _ = rig.send_request(request())
    idle_server.write(*answer)
    idle.read_response()
    busy, busy_server, _ = rig.send_request(request())
    begin_drain(rig.proxy)
    assert idle.read_to_end() == b""
    busy_server.write(*answer)
    assert busy.read_response()[1] == b"done"
    assert busy.read_to_end() == b""


@pytest.mark.parametrize("timeout", ["0", "200ms"])
def test_peers_that_never_leave_are_cut_off_at_the_timeout(start_rig, timeout):
    rig = start_rig(drain_timeout=timeout, close_timeout=FOREVER)
    client, server = rig.connect()
    assert rig.proxy.stop() == 0
    assert (client.receive_close(), server.receive_close()) == (1001, 1001)


def test_a_second_signal_exits_at_once(start_rig):
    rig = start_rig(drain_timeout=FOREVER, close_timeout=FOREVER)
    with unanswered_request(rig):
        begin_drain(rig.proxy)
        assert rig.proxy.stop(signal.SIGINT) == 0


def test_a_draining_proxy_does_not_reload(start_rig):
    rig = start_rig(drain_timeout=FOREVER)
    with unanswered_request(rig):
        begin_drain(rig.proxy)
        rig.proxy.send_signal(signal.SIGHUP)
        rig.proxy.wait_for_line("not reloading")
        assert not is_listening(rig.proxy.address)
