"""One line when a connection ends: who, what each leg agreed, how much passed, and why."""

from datetime import datetime, timedelta, timezone

import pytest

from harness.deflate import DEFLATE
from harness.frames import Frame, close, fragments, ping, text
from harness.heads import request, response, upgrade_request
from harness.peer import deliver
from harness.rig import error_line
from harness.streams import ticks
from harness.wire import Listener, format_address


def hang_up(client, server, frame=close(1000)):
    deliver(client, server, [frame])
    deliver(server, client, [frame])
    server.wire.close()
    client.expect_end()
    client.wire.close()


def test_the_line_accounts_for_the_whole_connection(rig):
    offer = f"{DEFLATE}; server_max_window_bits=12"
    client, server = rig.connect(request=upgrade_request(offer, "/feed?token=secret"))
    client_address = format_address(client.wire.socket.getsockname())
    deliver(server, client, [*ticks(10), ping()])
    deliver(client, server, ticks(2))
    client.send(*fragments(text("one message"), 3, 6))
    server.expect(text("one message"))
    hang_up(client, server)

    line = rig.proxy.closed_line()
    expected = {
        "conn": "1",
        "client": client_address,
        "upstream": rig.upstream.address,
        "path": "/feed",
        "mode": "add",
        "client_codec": offer,
        "upstream_codec": "none",
        "client_messages": "3",
        "upstream_messages": "10",
        "client_in": str(client.wire.bytes_written),
        "client_out": str(client.wire.bytes_read),
        "upstream_in": str(server.wire.bytes_written),
        "upstream_out": str(server.wire.bytes_read),
        "code": "1000",
    }
    assert {key: line.get(key) for key in expected} == expected
    assert float(line["seconds"]) >= 0
    assert "secret" not in rig.proxy.output


def test_the_line_starts_with_the_time_and_the_level(rig):
    hang_up(*rig.connect())
    stamp = rig.proxy.wait_for_line(r"^(\S+) info closed conn=1 ")[1]
    logged = datetime.fromisoformat(stamp.replace("Z", "+00:00"))
    assert abs(datetime.now(timezone.utc) - logged) < timedelta(minutes=5)


def test_the_upstream_codec_is_logged_with_its_parameters(start_rig):
    rig = start_rig(mode="strip")
    answer = f"{DEFLATE}; server_no_context_takeover"
    hang_up(*rig.connect(DEFLATE, answer))
    line = rig.proxy.closed_line()
    assert (line["mode"], line["client_codec"], line["upstream_codec"]) == ("strip", "none", answer)


def test_each_connection_gets_one_line_and_its_own_number(start_rig):
    rig = start_rig(workers=2)
    for _ in range(8):
        hang_up(*rig.connect())
    assert len({line["conn"] for line in rig.proxy.closed_lines(8)}) == 8
    rig.proxy.stop()
    assert rig.proxy.output.count(" closed conn=") == 8


def test_different_endings_give_different_reasons(rig):
    hang_up(*rig.connect())
    rig.proxy.closed_lines(1)

    client, server = rig.connect()
    client.send(Frame(3))
    for peer in client, server:
        peer.receive_close()
        peer.wire.close()
    rig.proxy.closed_lines(2)

    client, server = rig.connect()
    server.wire.close()
    client.expect_end()
    client.wire.close()

    clean, fault, dropped = rig.proxy.closed_lines(3)
    assert len({clean["reason"], fault["reason"], dropped["reason"]}) == 3
    assert fault["code"] == "1002"
    assert "opcode" in fault["reason"] + fault["detail"]


def test_a_failed_handshake_is_logged_with_its_cause(start_rig):
    rig = start_rig(listener=Listener(backlog=None))
    client = rig.dial()
    client.write(upgrade_request())
    error_line(client, 502)
    client.close()
    assert "refused" in rig.proxy.closed_line()["detail"].lower()


@pytest.mark.parametrize("sent", [request(), upgrade_request()], ids=["poll", "upgrade"])
def test_a_request_that_its_client_abandons_is_not_blamed_on_the_server(rig, sent):
    client, server, _ = rig.send_request(sent)
    client.close()
    server.read_to_end()
    server.close()
    line = rig.proxy.closed_line()
    assert (line["reason"], line["by"], line.get("status")) == ("normal", "client", None)


@pytest.mark.parametrize("headers, reason", [
    pytest.param([("Content-Length", "100")], "no-response", id="length"),
    pytest.param([("Transfer-Encoding", "chunked")], "no-response", id="chunked"),
    pytest.param([], "normal", id="close_delimited"),
])
def test_a_body_that_is_cut_short_is_not_logged_as_normal(rig, headers, reason):
    client, server, _ = rig.send_request(request())
    server.write(response(headers=headers), b"2\r\nhi\r\n")
    server.close()
    assert client.read_head().status == 200
    assert client.read_to_end() == b"2\r\nhi\r\n"
    client.close()
    line = rig.proxy.closed_line()
    assert (line["reason"], line["by"], line["status"]) == (reason, "upstream", "200")


def test_a_peers_text_cannot_forge_a_field_or_a_line(rig):
    client, server = rig.connect(request=upgrade_request(target='/a"b\\'))
    hang_up(client, server, close(4000, b'x" code=1\n\x1b[2J\rforged \\'))
    assert rig.proxy.closed_line()["code"] == "4000"
    rig.proxy.stop()
    for line in rig.proxy.lines:
        assert line.isprintable() and line[0].isdigit()
