"""Bytes through TLS on both legs: records, large messages, slow readers and every ending."""

import base64
import hashlib
import os
import ssl

import pytest

from harness import KIB, MIB, streams
from harness.certificates import openssl
from harness.deflate import DEFLATE
from harness.frames import Frame, binary, close, payload_size, text
from harness.heads import length, request, response, upgrade_request, upgrade_response
from harness.peer import Peer, deliver, writing
from harness.process import Process
from harness.programs import chromium
from harness.rig import await_upgrade, error_line, finish_upgrade
from harness.streams import noise, prose, ticks
from harness.tls import TLS_1_2, TLS_1_3, TlsWire, count_records, trickle
from harness.wire import Listener

MEMORY_BOUND = 32 * MIB


@pytest.fixture(params=[TLS_1_2, TLS_1_3], ids=["1.2", "1.3"])
def start(request, start_tls_rig):
    return lambda **options: start_tls_rig(both_legs=True, version=request.param, **options)


@pytest.fixture(params=[1, -1], ids=["from_client", "from_server"])
def ends(request, start):
    """ends(**options) returns a sender, a receiver and their rig."""
    def connect(**options):
        rig = start(**options)
        return (*rig.connect(DEFLATE)[::request.param], rig)

    return connect


@pytest.mark.parametrize("name", streams.NAMES)
@pytest.mark.parametrize("mode", ["add", "strip", "recompress", "plain", "pass"])
def test_a_stream_arrives_intact_both_ways(start_tls_rig, name, mode):
    messages = streams.load(name)
    answer = None if mode in ("add", "plain") else DEFLATE
    client, server = start_tls_rig(both_legs=True, mode=mode).connect(DEFLATE, answer)
    deliver(server, client, messages)
    deliver(client, server, messages)


def test_handshakes_and_records_may_be_cut_at_every_byte(start, closing):
    rig = start(handshake_timeout="1m", connect_timeout="1m")
    near = rig.dial_raw()
    near = TlsWire(near, rig.context).shake_hands(lambda data, raw=near: trickle(rig, raw, data))
    head = upgrade_request(DEFLATE)
    trickle(rig, near.raw, near.seal(head))
    far = closing(rig.upstream.accept_raw())
    far = rig.upstream.secure(far, lambda data, raw=far: trickle(rig, raw, data))
    client, server = finish_upgrade(near, head, far, far.read_head())
    for sender, receiver in (client, server), (server, client):
        records = sender.wire.seal(sender.encode(*map(sender.as_agreed, ticks(2))))
        trickle(rig, sender.wire.raw, records + sender.wire.seal_close_notify())
        receiver.expect(*ticks(2))
        receiver.expect_end()


def test_frames_may_share_a_record_with_the_heads(start):
    rig = start()
    head = upgrade_request()
    near, far, forwarded = rig.send_request(head, text("early").encode(b"mask"))
    answer = upgrade_response(forwarded)
    far.write(answer, text("welcome").encode())
    await_upgrade(near, head).expect(text("welcome"))
    Peer(far, "server", forwarded, answer).expect(text("early"))


def test_many_records_in_one_packet_all_arrive_with_nothing_after_them(ends):
    sender, receiver, _ = ends()
    sender.wire.raw.write(b"".join(sender.wire.seal(sender.encode(each)) for each in ticks(300)))
    receiver.expect(*ticks(300))


def test_a_burst_of_messages_becomes_one_record(ends):
    sender, receiver, _ = ends()
    sender.wire.raw.write(b"".join(sender.wire.seal(sender.encode(each)) for each in ticks(50)))
    receiver.expect(*ticks(50))
    assert count_records(receiver.wire.last_received) == 1
    assert len(receiver.wire.last_received) > payload_size(receiver.frames)


def test_a_16_mib_message_passes_in_both_directions_at_once(start):
    rig = start()
    client, server = rig.connect(DEFLATE)
    message = binary(prose(12 * MIB) + noise(4 * MIB))
    with writing(client.wire, client.encode(client.compressed(message))):
        with writing(server.wire, server.encode(message)):
            client.expect(message)
            server.expect(message)
    rig.proxy.assert_memory_under(24 * MIB)


def test_a_stalled_reader_holds_the_sender_back(ends):
    sender, receiver, rig = ends()
    message = binary(noise(64 * KIB))
    count, unsent = sender.wire.flood(sender.encode(message))
    deliver(receiver, sender, ticks(5))
    with writing(sender.wire.raw, unsent):
        receiver.expect(*[message] * count)
    rig.proxy.assert_memory_under(MEMORY_BOUND)


def test_requests_share_a_connection_and_an_upgrade_may_follow(start):
    rig = start()
    body = noise(100 * KIB)
    near, far, _ = rig.send_request(request())
    far.write(response(headers=[length(body)]), body)
    assert near.read_response()[1] == body
    head = upgrade_request(DEFLATE)
    near.write(head)
    deliver(*finish_upgrade(near, head, far, far.read_head()), ticks(5))


# Endings. A TlsWire's expect_end and read_to_end fail unless a close_notify comes.

def test_close_notify_follows_the_closing_handshake(ends):
    sender, receiver, rig = ends()
    deliver(sender, receiver, [close(1000)])
    deliver(receiver, sender, [close(1000)])
    receiver.wire.half_close()
    sender.expect_end()
    sender.wire.half_close()
    receiver.expect_end()
    assert rig.proxy.closed_line()["reason"] == "normal"


def test_close_notify_ends_one_direction_only(ends):
    sender, receiver, _ = ends()
    last = sender.wire.seal(sender.encode(text("last")))
    sender.wire.raw.write(last, sender.wire.seal_close_notify())
    receiver.expect(text("last"))
    receiver.expect_end()
    deliver(receiver, sender, ticks(50))


@pytest.mark.parametrize("leave", ["close", "reset"])
def test_a_peer_may_leave_without_close_notify(ends, leave):
    sender, receiver, rig = ends()
    deliver(sender, receiver, ticks(5))
    getattr(sender.wire, leave)()
    receiver.expect_end()
    receiver.wire.close()
    assert rig.proxy.closed_line()["reason"] == "dropped"


def test_a_record_that_is_cut_short_is_not_delivered(ends):
    sender, receiver, _ = ends()
    sender.wire.raw.write(sender.wire.seal(sender.encode(text("cut")))[:-1])
    sender.wire.close()
    receiver.expect_end()


def test_close_notify_waits_behind_what_is_queued(start):
    client, server = start().connect(DEFLATE)
    messages = [binary(bytes(MIB // 2))] * 32
    client.send(*map(client.compressed, messages))
    client.wire.half_close()
    server.expect(*messages)
    server.expect_end()


def test_a_damaged_record_fails_its_leg_after_what_came_before(ends):
    sender, receiver, rig = ends()
    good, bad = (sender.wire.seal(sender.encode(text(word))) for word in ("good", "bad"))
    sender.wire.raw.write(good, bad[:-1], bytes([bad[-1] ^ 1]))
    receiver.expect(text("good"))
    assert receiver.receive_close() == 1011
    receiver.send(close(1011))
    receiver.expect_end()
    with pytest.raises(ssl.SSLError, match="bad record mac"):
        sender.wire.read(1)
    receiver.wire.close()
    assert "bad record mac" in rig.proxy.closed_line()["detail"]


def test_close_notify_follows_a_protocol_error(ends):
    sender, receiver, _ = ends(close_timeout="100ms")
    sender.send(Frame(3, b"reserved opcode"))
    for peer in sender, receiver:
        assert peer.receive_close() == 1002
        peer.expect_end()


def test_close_notify_follows_idle_timeout(start):
    for peer in start(idle_timeout="1s", close_timeout="100ms").connect():
        assert peer.receive_close() == 1001
        peer.expect_end()


def test_close_notify_follows_a_response_that_runs_to_the_end(start):
    near, far, _ = start().send_request(request())
    far.write(response(), b"all of it")
    far.half_close()
    assert near.read_response()[1] == b"all of it"


def test_close_notify_follows_the_proxys_own_error(start_tls_rig):
    client = start_tls_rig(listener=Listener(backlog=None)).dial()
    client.write(request())
    error_line(client, 502)
    assert client.read_to_end() == b""


def key_fingerprint(identity):
    public = openssl("pkey", "-in", identity.key, "-pubout")
    der = base64.b64decode("".join(public.splitlines()[1:-1]))
    return base64.b64encode(hashlib.sha256(der).digest()).decode()


def test_chromium_gets_compression_over_wss(start_tls_rig, closing, certificates, tmp_path,
                                            socket_folder):
    rig = start_tls_rig()
    command = chromium("echo.html", f"wss://{rig.proxy.address}/feed", tmp_path)
    trust = f"--ignore-certificate-errors-spki-list={key_fingerprint(certificates.server)}"
    closing(Process([*command, trust], env={**os.environ, "TMPDIR": str(socket_folder)}))
    server = rig.serve()
    assert server.receive_message().payload.decode().startswith(DEFLATE)
    messages = [*ticks(), text(prose(2 * MIB))]
    with writing(server.wire, server.encode(*messages)):
        server.expect(*messages)
    server.send(close(4000))
    server.expect(close(4000))
    server.wire.close()
    line = rig.proxy.closed_line()
    assert (line["reason"], line["code"]) == ("normal", "4000")
    assert int(line["client_out"]) < payload_size(messages) / 2
