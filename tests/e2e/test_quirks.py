"""Peers that bend the rules and work without the proxy. docs/compatibility.md names the reports."""

from dataclasses import replace

import pytest

from harness import KIB
from harness.deflate import DEFLATE, TAIL, Deflater
from harness.frames import BINARY, CONTINUATION, RSV1, TEXT, Frame, binary, close, ping, pong, text
from harness.heads import Head, request, response, upgrade_request, upgrade_response
from harness.peer import Peer, deliver
from harness.rig import await_upgrade, error_line, finish_upgrade
from harness.streams import noise, prose, ticks
from harness.wire import Listener

DRAFT_76 = request(headers=[("Upgrade", "WebSocket"), ("Connection", "Upgrade"),
                            ("Sec-WebSocket-Key1", "4 @1  46546xW%0l 1 5"),
                            ("Sec-WebSocket-Key2", "12998 5 Y3 1  .P00")])
DRAFT_76_KEY = b"\r\n\x00\xffkey3"
PRAGMA = ("Pragma", "no-cache")


@pytest.mark.parametrize("line, forwarded", [
    (b"GET  HTTP/1.1", "/"),
    (b"GET  /feed   HTTP/1.1 ", "/feed"),
    (b"GET /feed http/1.1", "/feed"),
    (b"GET ?token=1 HTTP/1.1", "?token=1"),
    (b"GET wss://app.test/feed HTTP/1.1", "wss://app.test/feed"),
])
def test_a_sloppy_request_line_is_understood(rig, line, forwarded):
    sent = upgrade_request(DEFLATE)
    client, server, arrived = rig.send_request(line + b"\r\n" + sent.encode().split(b"\r\n", 1)[1])
    assert arrived.line == f"GET {forwarded} HTTP/1.1"
    client, server = finish_upgrade(client, sent, server, arrived)
    assert client.response.extensions == DEFLATE


@pytest.mark.parametrize("target, host, forwarded", [
    ("?token=1", None, "/v1?token=1"),
    ("ws://app.test/feed?token=1", None, "ws://app.test/v1/feed?token=1"),
    ("ws://app.test/feed", "inner.test", "/v1/feed"),
])
def test_every_form_of_target_gets_the_upstreams_path(start_rig, target, host, forwarded):
    listener = Listener()
    rig = start_rig(listener, f"{listener.url}/v1", host=host)
    assert rig.send_request(upgrade_request(target=target))[2].target == forwarded


@pytest.mark.parametrize("mode", ["add", "pass"])
@pytest.mark.parametrize("ending", [b"\r\n\r\n\r\n", b"\r\n\n", b"\n\r\n\r\n"])
def test_a_handshake_may_end_untidily(start_rig, mode, ending):
    sent = upgrade_request()
    client, server, arrived = start_rig(mode=mode).send_request(sent.encode().rstrip() + ending)
    client, server = finish_upgrade(client, sent, server, arrived)
    deliver(client, server, [text("first")])


def test_no_request_follows_a_head_that_lacks_a_carriage_return(rig):
    sent = upgrade_request().encode().rstrip() + b"\n\r\n"
    client, server, _ = rig.send_request(sent, request(target="/next"))
    server.write(response("403 Forbidden", [("Content-Length", "0")]))
    assert client.read_head().status == 403
    assert "carriage return" in error_line(client, 400)
    assert server.read_to_end() == b""


def test_a_spare_blank_line_behind_a_101_is_no_frame(rig):
    sent = upgrade_request(DEFLATE)
    client, server, arrived = rig.send_request(sent)
    server.write(upgrade_response(arrived), b"\r\n\x81\x02\r\n")
    await_upgrade(client, sent).expect(text("\r\n"))


@pytest.mark.parametrize("status", ["101", "101 ", "101: Switching", "101\tSwitching"])
def test_anything_may_follow_a_status_code(rig, status):
    sent = upgrade_request(DEFLATE)
    client, server, arrived = rig.send_request(sent)
    server.write(response(status, upgrade_response(arrived).headers))
    head = client.read_head()
    assert (head.line, head.extensions) == (f"HTTP/1.1 {status}", DEFLATE)


def test_a_handshake_may_name_its_protocol_twice(relay):
    client, _ = relay(request=upgrade_request(DEFLATE).setting("Upgrade", "websocket, websocket"))
    assert client.response.extensions == DEFLATE


@pytest.mark.parametrize("length", [b"\x7e\x00\x02", b"\x7f" + bytes(7) + b"\x02"])
def test_a_length_need_not_be_in_its_shortest_form(relay, length):
    client, server = relay()
    server.wire.write(b"\x81" + length + b"hi")
    client.expect(text("hi"))


@pytest.mark.parametrize("body", [b"", b"0\r\n\r\n"])
def test_a_handshake_that_announces_chunks_is_tunnelled(rig, body):
    sent = upgrade_request(headers=[("Transfer-Encoding", "chunked")])
    client, server, arrived = rig.send_request(sent, body)
    assert server.read(len(body)) == body
    deliver(*finish_upgrade(client, sent, server, arrived), [text("first")])


def test_control_characters_in_cookies_pass_both_ways(rig):
    cookie = "a=\x01b\x7f"
    sent = upgrade_request(headers=[("Cookie", cookie)])
    client, server, arrived = rig.send_request(sent)
    assert arrived.get("Cookie") == cookie
    server.write(upgrade_response(arrived, headers=[("Set-Cookie", cookie)]))
    assert await_upgrade(client, sent).response.get("Set-Cookie") == cookie


@pytest.mark.parametrize("field", [("Content-Length", "0"), ("Content-Length", "5"),
                                   ("Transfer-Encoding", "chunked")])
def test_a_101_has_no_body_whatever_it_says(rig, field):
    sent = upgrade_request(DEFLATE)
    client, server, arrived = rig.send_request(sent)
    server.write(upgrade_response(arrived, headers=[field]).encode() + b"\x81\x05first")
    await_upgrade(client, sent).expect(text("first"))


@pytest.mark.parametrize("missing", ["Connection", "Upgrade"])
def test_a_101_switches_whatever_field_it_lacks(rig, missing):
    sent = upgrade_request(DEFLATE)
    client, server, arrived = rig.send_request(sent)
    server.write(upgrade_response(arrived).without(missing).encode() + b"\x81\x05first")
    await_upgrade(client, sent).expect(text("first"))


def test_chunks_overrule_a_length_in_a_response(rig):
    client, server, _ = rig.send_request(request())
    chunks = b"5\r\nhello\r\n0\r\n\r\n"
    server.write(response(headers=[("Content-Length", "2"), ("Transfer-Encoding", "chunked")]),
                 chunks)
    head = client.read_head()
    assert (head.status, head.get("Content-Length")) == (200, None)
    assert client.read(len(chunks)) == chunks
    client.write(request(target="/next"))
    assert server.read_head().target == "/next"


def test_a_server_of_draft_76_gets_the_key_that_it_waits_for(rig):
    client, server, _ = rig.send_request(DRAFT_76, DRAFT_76_KEY + b"\x00early\xff")
    assert server.read(8) == DRAFT_76_KEY
    server.write(response("101 WebSocket Protocol Handshake"), b"sixteen of proof")
    assert client.read_head().status == 101
    assert client.read(16) == b"sixteen of proof"
    assert server.read(7) == b"\x00early\xff"


def test_no_request_follows_a_refused_handshake_of_draft_76(rig):
    client, server, _ = rig.send_request(DRAFT_76, DRAFT_76_KEY, request(target="/next"))
    server.write(response("403 Forbidden", [("Content-Length", "0")]))
    assert client.read_head().status == 403
    assert "draft 76" in error_line(client, 400)
    assert server.read_to_end() == DRAFT_76_KEY


def test_only_a_handshake_of_draft_76_has_an_undeclared_key(rig):
    stray = [("Sec-WebSocket-Key1", "1 2")]
    sent = upgrade_request(DEFLATE, headers=stray)
    client, server, _ = rig.send_request(request(headers=stray), sent)
    server.write(response("204 No Content"))
    assert client.read_head().status == 204
    client, _ = finish_upgrade(client, sent, server, server.read_head())
    assert client.response.extensions == DEFLATE


@pytest.mark.parametrize("ending", [TAIL, TAIL + b"\x00", TAIL + b"\x01\x00\x00\xff\xff\x00"],
                         ids=["tail_left_on", "flushed_twice", "final_empty_block"])
def test_a_message_may_end_with_spare_empty_blocks(relay, ending):
    client, server = relay(DEFLATE)
    for message in ticks(3):
        client.send(Frame(TEXT, client.compressed(message).payload + ending, rsv=RSV1))
        server.expect(message)


@pytest.mark.parametrize("offer, options", [
    (f"{DEFLATE}; client_max_window_bits=9", {}),
    (f"{DEFLATE}; client_max_window_bits", {"window_bits": 10}),
])
def test_a_peer_that_exceeds_the_agreed_window_is_understood(relay, offer, options):
    client, server = relay(offer, **options)
    deflater = Deflater(bits=15)
    for message in [text(prose(4 * KIB)), *ticks(200), text(prose(4 * KIB))]:
        client.send(Frame(TEXT, deflater.deflate(message.payload), rsv=RSV1))
        server.expect(message)


@pytest.mark.parametrize("level", ["fast", 6])
def test_always_compress_serves_a_peer_that_takes_no_plain_message(pipe, level):
    sender, receiver, _ = pipe(deflating=True, always_compress="on", level=level)
    for content in [b"", b"a", noise(500), noise(100 * KIB), b"", prose(KIB)]:
        sender.send(binary(content))
        receiver.expect(binary(content))
    assert all(frame.compressed for frame in receiver.frames)


@pytest.mark.parametrize("before, after, compressed", [
    ([PRAGMA], [("User-Agent", "meter/1")], True),
    ([], [PRAGMA], True),
    ([], [PRAGMA, ("User-Agent", "Mozilla/5.0 Firefox/128.0")], False),
], ids=["pragma_first", "nameless", "browser"])
def test_a_client_that_may_be_libwebsockets_gets_no_plain_message(relay, before, after, compressed):
    request = upgrade_request(DEFLATE, headers=after)
    request.headers[:0] = before
    client, server = relay(request=request, min_size=100, max_buffer="16k")
    for message in text(""), text("short"), binary(noise(500)), binary(noise(40 * KIB)):
        assert deliver(server, client, [message])[0].compressed == compressed


def request_in_order(order, offer=DEFLATE):
    """A handshake with the fields whose names end with these words."""
    fields = upgrade_request(offer, headers=[
        PRAGMA, ("Cache-Control", "no-cache"), ("User-Agent", "meter/1")]).headers
    return Head("GET / HTTP/1.1", [
        field for word in order.split() for field in fields if field[0].endswith(word)])


LIBWEBSOCKETS = "Pragma Control Host Upgrade Connection Key Extensions Version"


@pytest.mark.parametrize("order, options, answer", [
    (LIBWEBSOCKETS, {}, None),
    (f"{LIBWEBSOCKETS} Agent", {}, None),
    ("Upgrade Connection Host Pragma Control Key Extensions Version", {}, None),
    (LIBWEBSOCKETS, {"always_compress": "on"}, DEFLATE),
    ("Host Connection Pragma Control Agent Upgrade Version Key Extensions", {}, DEFLATE),
    ("Upgrade Connection Host Pragma Control Key Version Extensions", {}, DEFLATE),
], ids=["bare", "named_by_its_application", "behind_nginx", "always_compress", "chromium",
        "another_order"])
def test_only_a_libwebsockets_client_has_its_offer_declined(relay, order, options, answer):
    client, server = relay(request=request_in_order(order), **options)
    assert client.response.extensions == answer
    deliver(server, client, [text(""), pong(b"payload"), *ticks(2)])


@pytest.mark.parametrize("order, compressed", [
    ("Connection Host Extensions Key Version Upgrade Agent", True),
    ("Host Agent Connection Extensions Key Version Upgrade", False),
], ids=["java_websocket", "gorilla"])
def test_a_java_websocket_client_gets_no_plain_message(relay, order, compressed):
    offer = f"{DEFLATE}; server_no_context_takeover; client_no_context_takeover"
    client, server = relay(request=request_in_order(order, offer))
    frames = deliver(server, client, [text(""), text("short"), binary(noise(500))])
    assert {frame.compressed for frame in frames} == {compressed}


def connect_to_named(start_rig, name):
    sent = upgrade_request()
    client, server, arrived = start_rig(mode="strip").send_request(sent)
    answer = upgrade_response(arrived, DEFLATE, [("Server", name)])
    server.write(answer)
    return await_upgrade(client, sent), Peer(server, "server", arrived, answer)


def test_a_java_websocket_server_gets_no_plain_message(start_rig):
    client, server = connect_to_named(start_rig, "TooTallNate Java-WebSocket")
    frames = deliver(client, server, [text("short"), binary(noise(500))])
    assert all(frame.compressed for frame in frames)


def test_max_buffer_keeps_frames_within_nettys_limit(relay):
    client, server = relay(DEFLATE, max_buffer="60k")
    frames = deliver(server, client, [binary(prose(60 * KIB) + noise(200 * KIB))])
    assert frames[0].compressed and all(len(frame.payload) <= 64 * KIB for frame in frames)


def test_no_last_compressed_fragment_is_without_content(relay):
    client, server = relay(DEFLATE, max_buffer="4k")
    content = prose(8 * KIB)
    server.send(Frame(BINARY, content, fin=False), Frame(CONTINUATION))
    first, last = client.receive_frames(2)
    assert first.compressed and last.fin
    assert len(last.payload) > len(TAIL + b"\x00")


@pytest.mark.parametrize("level", ["fast", 6])
def test_always_compress_adds_two_bytes_to_a_short_text_without_repeats(relay, level):
    client, server = relay(DEFLATE, always_compress="on", level=level)
    assert len(deliver(server, client, [text("short")])[0].payload) == len("short") + 2


def test_always_compress_lets_a_stream_of_tiny_messages_shrink(relay):
    client, server = relay(DEFLATE, always_compress="on")
    messages = [binary(b"\x30\x14sensor/kitchen/t" + bytes([n])) for n in range(50)]
    server.send(*messages)
    frames = client.receive_frames(len(messages))
    assert sum(len(frame.payload) for frame in frames) < 19 * len(messages) / 2


STARSCREAM = f"{DEFLATE}; client_max_window_bits; server_max_window_bits=15"


def test_starscream_may_compress_its_control_frames(relay):
    client, server = relay(STARSCREAM)
    frames = [text("are you there"), pong(b"are you there"), ping(b""), text("are you there"),
              close(1000, b"bye")]
    client.send(*map(client.compressed, frames))
    server.expect(*frames)


@pytest.mark.parametrize("offer, size", [(DEFLATE, 5), (STARSCREAM, 126)])
def test_any_other_compressed_pong_is_a_fault(relay, offer, size):
    client, server = relay(offer)
    client.send(client.compressed(pong(b"a" * size)))
    assert server.receive_close() == client.receive_close() == 1002


OLD_WEBSOCKETS = "Python/3.8 websockets/8.1"


def marked_fragments(sender):
    return [replace(frame, rsv=RSV1) for frame in sender.compressed_fragments("hello world", 3)]


def test_old_python_websockets_may_mark_every_fragment(relay, start_rig):
    as_client = relay(request=upgrade_request(DEFLATE, headers=[("User-Agent", OLD_WEBSOCKETS)]))
    as_server = connect_to_named(start_rig, OLD_WEBSOCKETS)[::-1]
    for sender, receiver in as_client, as_server:
        sender.send(*marked_fragments(sender))
        receiver.expect(text("hello world"))


@pytest.mark.parametrize("agent, first_rsv", [("Python/3.11 websockets/10.4", RSV1),
                                              (OLD_WEBSOCKETS, 0)])
def test_any_other_marked_continuation_is_a_fault(relay, agent, first_rsv):
    client, server = relay(request=upgrade_request(DEFLATE, headers=[("User-Agent", agent)]))
    client.send(Frame(TEXT, fin=False, rsv=first_rsv), Frame(CONTINUATION, b"\x00", rsv=RSV1))
    assert server.receive_close() == client.receive_close() == 1002
