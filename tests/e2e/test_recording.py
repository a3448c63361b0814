"""What a recording says, in JSONL and in the view for terminals."""

import os
import pty
import re
import socket
from datetime import datetime, timezone

import pytest

from harness import KIB, MIB, streams
from harness.deflate import DEFLATE
from harness.frames import RSV1, RSV2, TEXT, Frame, binary, close, fragments, ping, pong, text
from harness.heads import upgrade_request, upgrade_response
from harness.peer import deliver
from harness.proxy import environment, flags
from harness.recordings import (Outlet, frame_of, hang_up, messages_in, of_type, parse_jsonl,
                                read_jsonl, stop, tool)
from harness.rig import Rig, await_upgrade
from harness.wire import Listener


@pytest.fixture
def path(tmp_path):
    return tmp_path / "traffic.jsonl"


@pytest.fixture
def start_printing(launch, closing):
    """start_printing(ends, **options) records to standard output, which is the second of `ends`.

    Returns the rig, and the first as an outlet.
    """
    def start(ends, env=None, **options):
        reading, writing = ends
        upstream = closing(Listener())
        proxy = launch(*flags(listen="127.0.0.1:0", record="-", **options), upstream.url,
                       preexec_fn=lambda: os.dup2(writing, 1), env=env or environment())
        os.close(writing)
        proxy.wait_for_line("listening on")
        return Rig(proxy, upstream, closing), Outlet(reading)

    return start


def test_each_kind_of_record_has_exactly_its_fields(start_rig, path):
    began = datetime.now(timezone.utc)
    rig = start_rig(record=path)
    client, server = rig.connect(request=upgrade_request(DEFLATE, "/feed?a=1"))
    squeezed = client.compressed(text("é" * 100))
    client.send(squeezed, ping(b"\x00"))
    server.receive(2)
    server.send(pong(b"\x00"), binary(b"\xff\xfe"))
    client.receive(2)
    binary_bytes = len(client.frames[-1].encode())
    hang_up(client, server, 4000, b"done")
    stop(rig)

    opening, *records = read_jsonl(path)
    times = [record.pop("time") for record in (opening, *records)]
    assert all(re.fullmatch(r"[-\d]{10}T[:\d]{8}\.\d{6}Z", time) for time in times)
    assert times == sorted(times) and times[0] >= began.strftime("%FT%T.%fZ")
    assert opening == {
        "conn": 1, "from": "client", "type": "open", "url": "ws://app.test/feed?a=1",
        "path": "/feed?a=1", "client": rig.proxy.closed_line()["client"],
        "upstream": rig.upstream.address, "route": "default", "mode": "add", "subprotocol": "",
        "client_extensions": DEFLATE, "upstream_extensions": "",
        "client_tls": False, "upstream_tls": False,
        **{name: [list(header) for header in head.headers] for name, head in {
            "request_headers": client.request, "response_headers": client.response,
            "upstream_request_headers": server.request,
            "upstream_response_headers": server.response}.items()},
    }
    names = ["conn", "from", "type", "size", "client_bytes", "upstream_bytes"]
    closing = {"code": 4000, "reason": "done", "base64": "D6Bkb25l"}
    assert records == [{**dict(zip(names, values)), **rest} for *values, rest in [
        (1, "client", "text", 200, len(squeezed.payload) + 6, 208, {"data": "é" * 100}),
        (1, "client", "ping", 1, 7, 7, {"base64": "AA=="}),
        (1, "upstream", "pong", 1, 3, 3, {"base64": "AA=="}),
        (1, "upstream", "binary", 2, binary_bytes, 4, {"base64": "//4="}),
        (1, "client", "close", 6, 12, 12, closing),
        (1, "upstream", "close", 6, 8, 8, closing),
    ]]


@pytest.mark.parametrize("mode", ["add", "strip", "recompress", "plain", "pass"])
def test_every_mode_records_the_plain_messages_and_their_bytes_on_each_leg(start_rig, path, mode):
    messages = streams.load("generated_mixture")[:80] + [text(streams.prose(900 * KIB))]
    rig = start_rig(record=path, mode=mode, max_buffer="64k")
    client, server = rig.connect(DEFLATE, None if mode in ("add", "plain") else DEFLATE)
    deliver(client, server, messages)
    deliver(server, client, messages)
    stop(rig, (client, server))
    records = read_jsonl(path)[1:]
    assert messages_in(records, "client") == messages_in(records, "upstream") == messages
    for peer, field in (client, "client_bytes"), (server, "upstream_bytes"):
        heads = len(peer.request.encode() + peer.response.encode())
        on_the_wire = peer.wire.bytes_read + peer.wire.bytes_written - heads
        assert sum(record[field] for record in records) == on_the_wire


@pytest.mark.parametrize("name", streams.NAMES)
def test_a_stream_at_full_speed_loses_nothing(start_rig, path, name):
    messages = streams.load(name)
    rig = start_rig(record=path)
    client, server = rig.connect(DEFLATE)
    deliver(server, client, messages)
    stop(rig, (client, server))
    assert messages_in(read_jsonl(path)) == messages
    assert "dropp" not in rig.proxy.output


def test_connections_on_several_workers_keep_their_order(start_rig, path):
    rig = start_rig(record=path, workers=3)
    connections = [rig.connect() for _ in range(9)]
    feed = streams.ticks(200)
    for _, server in connections:
        server.send(*feed)
    for client, _ in connections:
        client.expect(*feed)
    stop(rig, *connections)
    records = read_jsonl(path)
    for conn in range(1, 10):
        assert messages_in([record for record in records if record["conn"] == conn]) == feed


def test_fragments_are_one_record_after_the_ping_between_them(start_rig, path):
    rig = start_rig(record=path)
    client, server = rig.connect()
    first, rest = fragments(text("a€b"), 2)
    client.send(first, ping(), rest)
    server.receive(2)
    stop(rig, (client, server))
    assert list(map(frame_of, read_jsonl(path)[1:3])) == [ping(), text("a€b")]


def test_a_cut_is_marked_and_splits_no_character(start_rig, path):
    rig = start_rig(record=path, record_content=5, check_utf8="off")
    client, server = rig.connect()
    deliver(client, server, [text("12345"), text("€€€"), binary(b"1234567"), text(b"ab\xffc"),
                             text(b"ab\xe2\x82"), ping(b"not cut")])
    stop(rig, (client, server))
    assert [(frame_of(record), record["size"], "data" in record, record.get("truncated"))
            for record in read_jsonl(path)[1:-2]] == [
        (text("12345"), 5, True, None),
        (text("€"), 9, True, True),
        (binary(b"12345"), 7, False, True),
        (text(b"ab\xffc"), 4, False, None),
        (text(b"ab\xe2\x82"), 4, False, None),
        (ping(b"not cut"), 7, False, None),
    ]


def test_a_huge_message_costs_only_the_cap(start_rig, path):
    rig = start_rig(record=path)
    client, server = rig.connect()
    deliver(server, client, [text("x" * 48 * MIB)])
    rig.proxy.assert_memory_under(32 * MIB)
    stop(rig, (client, server))
    record = read_jsonl(path)[1]
    assert (record["size"], len(record["data"]), record["truncated"]) == (48 * MIB, MIB, True)


@pytest.mark.parametrize("shown", ["off", "on"])
def test_credentials_are_redacted_unless_asked_for(start_rig, path, shown):
    rig = start_rig(record=path, show_credentials=shown)
    request = upgrade_request(headers=[
        ("authorization", "Bearer secret"), ("Cookie", "a=1;\tb=secret"),
        ("Proxy-Authorization", "secret")])
    client, server, forwarded = rig.send_request(request)
    server.write(upgrade_response(forwarded, headers=[("SET-COOKIE", "c=secret")]))
    assert await_upgrade(client, request).response.get("Set-Cookie") == "c=secret"
    assert forwarded.get("Authorization") == "Bearer secret"
    client.close()
    server.close()
    stop(rig)
    content = path.read_text()
    assert content.count("secret" if shown == "on" else "[redacted]") == 8
    assert ("[redacted]" if shown == "on" else "secret") not in content


@pytest.mark.parametrize("who", ["client", "upstream"])
def test_an_end_without_a_close_is_recorded_as_1006(start_rig, path, who):
    rig = start_rig(record=path)
    leaving, other = rig.connect()[::1 if who == "client" else -1]
    leaving.wire.close()
    other.expect_end()
    other.wire.close()
    stop(rig)
    _, end = read_jsonl(path)
    assert (end["type"], end["from"], end["code"], end["cause"]) == ("close", who, 1006, "dropped")
    assert end["reason"] == "the connection ended without a Close frame"


def test_the_proxy_s_own_closes_say_so(start_rig, path):
    rig = start_rig(record=path)
    client, server = rig.connect()
    client.send(text(b"\xff"))
    for peer in client, server:
        assert peer.receive_close() == 1007
        peer.wire.close()
    stop(rig)
    assert [(each["code"], each["by_proxy"]) for each in read_jsonl(path)[1:]] == [(1007, True)] * 2


@pytest.mark.parametrize("options, expected", [
    ({"record_from": "upstream"}, ["upstream text", "upstream ping", "upstream close"]),
    ({"record_from": "client", "record_types": "ping, close"}, ["client ping", "client close"]),
    ({"record_types": "text"}, ["client text", "upstream text"]),
])
def test_filters_by_direction_and_type(start_rig, path, options, expected):
    rig = start_rig(record=path, **options)
    client, server = rig.connect()
    deliver(client, server, [text("a"), ping()])
    deliver(server, client, [text("b"), ping()])
    stop(rig, (client, server))
    assert [f"{each['from']} {each['type']}" for each in read_jsonl(path)] == [
        "client open", *expected]


def test_the_filter_by_route(start_rig, path, tmp_path):
    (tmp_path / "routes.ini").write_text("[route Chat]\nmatch-path = /chat\n")
    rig = start_rig(config=tmp_path / "routes.ini", record=path, record_routes="chat")
    stop(rig, *(rig.connect(request=upgrade_request(target=each)) for each in ("/a", "/chat")))
    records = read_jsonl(path)
    assert records[0]["route"] == "Chat" and {record["conn"] for record in records} == {2}


@pytest.mark.parametrize("fault, cause", [
    (Frame(TEXT, b"\xff\xff\xff", rsv=RSV1), "corrupt-compression"),
    (Frame(TEXT, b"private", rsv=RSV2), "reserved-bit"),
    (Frame(3, b"?"), "unknown-opcode"),
])
def test_a_tunnel_stays_untouched_when_it_cannot_be_decoded(start_rig, path, fault, cause):
    rig = start_rig(record=path, mode="pass")
    client, server = rig.connect(DEFLATE, DEFLATE)
    before = text("z" * 300 * KIB)
    sent = client.encode(client.compressed(before), fault, text("after"), close(1000))
    client.wire.write(sent)
    assert server.wire.read(len(sent)) == sent
    sent = server.encode(server.compressed(text("still read")))
    server.wire.write(sent)
    assert client.wire.read(len(sent)) == sent
    client.wire.close()
    server.wire.close()
    stop(rig)
    records = read_jsonl(path)
    assert [record["type"] for record in records] == ["open", "text", "gap", "text", "close"]
    assert messages_in(records) == [before, text("still read")]
    assert (records[2]["from"], records[2]["cause"]) == ("client", cause)
    assert records[4]["code"] == 1005


def socket_ends():
    return [end.detach() for end in socket.socketpair()]


@pytest.mark.parametrize("ends", [os.pipe, socket_ends])
def test_standard_output_has_each_record_at_once_and_may_be_closed(start_printing, ends):
    rig, outlet = start_printing(ends())
    client, server = rig.connect()
    deliver(client, server, [text("now")])
    lines = outlet.read_through(b'"now"}\n')
    assert messages_in(parse_jsonl(lines)) == [text("now")]
    outlet.close()
    deliver(client, server, streams.ticks(100))
    rig.proxy.wait_for_line("dropping records .Broken pipe")
    stop(rig, (client, server))
    assert tool("jq", "-r", 'select(.type == "text").data', input=lines) == b"now\n"


@pytest.mark.parametrize("ends", [os.pipe, socket_ends, pty.openpty])
def test_standard_output_that_nobody_reads_holds_nothing_up(start_printing, closing, ends):
    rig, outlet = start_printing(ends())
    closing(outlet)
    client, server = rig.connect()
    deliver(server, client, [text("x" * 100 * KIB)] * 20)
    stop(rig, (client, server))
    rig.proxy.wait_for_line("records dropped from the recording")


@pytest.mark.parametrize("ends, variables, coloured", [
    (pty.openpty, {}, True), (pty.openpty, {"NO_COLOR": "1"}, False), (os.pipe, {}, False)])
def test_the_text_view_escapes_what_could_steer_a_terminal(start_printing, closing, ends,
                                                           variables, coloured):
    rig, outlet = start_printing(ends(), {**environment(), "NO_COLOR": "", **variables},
                                 record_format="text", check_utf8="off")
    closing(outlet)
    client, server = rig.connect(DEFLATE)
    deliver(client, server, [text("é\x1b[2J\n\x7f\x9b\u202e\u2066"), text(b"\x9b")])
    deliver(server, client, [binary(bytes(range(100)))])
    hang_up(client, server, 1000, b"bye\r")
    shown = outlet.read_through(b"upstream close").decode().replace("\r\n", "\n")
    plain = re.sub(r"\x1b\[0;\d+m", "", shown)
    assert (plain != shown) == coloured
    opening, *lines = [line.split(" ", 1)[1] for line in plain.split("\n")[:5]]
    assert opening.startswith("#1 client   open   ws://app.test/feed from 127.0.0.1:")
    assert opening.endswith("client leg: permessage-deflate, upstream leg: plain")
    assert lines == [
        r"#1 client   text       16 B  é\x1b[2J\n\x7f\u009b\u202e\u2066",
        r"#1 client   text        1 B  \x9b",
        f"#1 upstream binary    100 B  {bytes(range(48)).hex(' ')} [truncated]",
        r"#1 client   close  1000 bye\r",
    ]


def test_a_refused_handshake_leaves_no_record(start_rig, path):
    rig = start_rig(record=path)
    client, server, _ = rig.send_request(upgrade_request())
    server.write(b"HTTP/1.1 401 No\r\nContent-Length: 0\r\n\r\n")
    assert client.read_head().status == 401
    client.write(upgrade_request(target="/again"))
    server.write(upgrade_response(server.read_head()))
    assert client.read_head().status == 101
    client.close()
    server.close()
    stop(rig)
    assert [record["path"] for record in of_type(read_jsonl(path), "open")] == ["/again"]
