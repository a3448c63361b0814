"""HAR, pcapng and the TLS key log."""

import os
import signal
import stat

import pytest

from harness import KIB, MIB, streams
from harness.admin import eventually
from harness.deflate import DEFLATE
from harness.frames import binary, close, ping, pong, text
from harness.heads import upgrade_request, upgrade_response
from harness.peer import Peer, deliver
from harness.proxy import run
from harness.recordings import (Capture, files_in_order, hang_up, har_messages, read_har, stop,
                                tool)
from harness.rig import await_upgrade
from harness.service import descriptors, refusal
from harness.tls import TLS_1_2, TLS_1_3


@pytest.fixture
def har(tmp_path):
    return tmp_path / "traffic.har"


@pytest.fixture
def pcapng(tmp_path):
    return tmp_path / "traffic.pcapng"


def test_a_har_entry_is_as_chrome_writes_it(start_rig, har):
    rig = start_rig(record=har, record_content=4)
    client, server = rig.connect(request=upgrade_request(DEFLATE, "/feed?a=1&b"))
    deliver(client, server, [text('"\n'), ping()])
    deliver(server, client, [binary(b"\x00\x01\x02\x03\x04")])
    hang_up(client, server, 4000, b"done")
    stop(rig)
    log = read_har(har)
    assert (log["version"], log["creator"]["name"]) == ("1.2", "wspress")
    (entry,) = log["entries"]
    assert {"startedDateTime", "time", "cache", "timings"} < entry.keys()
    request, response = entry["request"], entry["response"]
    assert (request["url"], response["status"]) == ("ws://app.test/feed?a=1&b", 101)
    assert request["queryString"] == [{"name": "a", "value": "1"}, {"name": "b", "value": ""}]
    for part, head in (request, client.request), (response, client.response):
        assert [(each["name"], each["value"]) for each in part["headers"]] == head.headers
    assert (entry["_resourceType"], entry["_closeCode"]) == ("websocket", 4000)
    times = [message.pop("time") for message in entry["_webSocketMessages"]]
    assert times == pytest.approx([har.stat().st_mtime] * 2, abs=120)
    assert entry["_webSocketMessages"] == [
        {"type": "send", "opcode": 1, "data": '"\n'},
        {"type": "receive", "opcode": 2, "data": "AAECAw==", "_truncated": True, "_size": 5},
    ]


def test_har_sorts_out_many_interleaved_connections_without_a_descriptor_each(start_rig, har):
    rig = start_rig(record=har, workers=2, drain_timeout=0)
    idle = len(descriptors(rig.proxy))
    connections = [rig.connect() for _ in range(400)]

    def message(number, turn):
        return text(f"{number} {turn} " * 20 ** turn)

    for turn in range(3):
        for number, (client, server) in enumerate(connections):
            server.send(message(number, turn))
            client.expect(message(number, turn))
    assert len(descriptors(rig.proxy)) < idle + 2 * len(connections) + 10
    stop(rig, *connections[::2])
    assert {entry["connection"]: har_messages(entry) for entry in read_har(har)["entries"]} == {
        str(number + 1): [message(number, turn) for turn in range(3)] for number in range(400)}
    assert os.listdir(har.parent) == [har.name]


def test_har_keeps_no_messages_in_memory(start_rig, har):
    rig = start_rig(record=har, record_queue="64m")
    client, server = rig.connect()
    message = text(streams.prose(MIB))
    shelf = next(path for path in (f"/proc/{rig.proxy.pid}/fd/{number}"
                                   for number in descriptors(rig.proxy))
                 if ".wspress-" in os.readlink(path))
    for count in range(1, 49):
        deliver(server, client, [message])
        eventually(lambda: os.stat(shelf).st_size > count * MIB)
    hang_up(client, server)
    eventually(lambda: har.stat().st_size > 48 * MIB)
    rig.proxy.assert_memory_under(32 * MIB)
    stop(rig)
    assert har_messages(read_har(har)["entries"][0]) == [message] * 48


def test_har_is_valid_while_the_proxy_runs(start_rig, har):
    rig = start_rig(record=har)
    eventually(lambda: har.read_text().endswith(" \n"))
    assert read_har(har)["entries"] == []
    client, server = rig.connect()
    deliver(client, server, [text("finished")])
    hang_up(client, server)
    eventually(lambda: '"finished"}\n]}\n]}}' in har.read_text())
    assert har_messages(read_har(har)["entries"][0]) == [text("finished")]


def test_each_rotated_har_stands_alone(start_rig, har):
    rig = start_rig(record=har, record_rotate="40k")
    client, server = rig.connect()
    deliver(server, client, streams.ticks())
    stop(rig, (client, server))
    entries = [entry for path in files_in_order(har) for entry in read_har(path)["entries"]]
    assert len(entries) > 3 and all(entry["_resumed"] for entry in entries[1:])
    assert [message for entry in entries for message in har_messages(entry)] == streams.ticks()


@pytest.mark.parametrize("clients", ["ipv4", "ipv6", "unix", "tls"])
def test_tshark_dissects_a_capture_as_websocket(start_rig, start_tls_rig, socket_folder, pcapng,
                                                clients):
    options = {"record": pcapng, "mode": "recompress"}
    listen = {"ipv6": "[::1]:0", "unix": f"unix:{socket_folder}/in"}.get(clients, "127.0.0.1:0")
    rig = (start_tls_rig(both_legs=True, **options) if clients == "tls"
           else start_rig(listen=listen, **options))
    messages = [text("héllo"), text(""), ping(b"p"), pong(), binary(streams.noise(70 * KIB)),
                text(streams.prose(600 * KIB))]
    connections = [rig.connect(DEFLATE, DEFLATE) for _ in range(2)]
    for message in messages:
        for client, server in connections:
            deliver(client, server, [message])
            deliver(server, client, [message])
    stop(rig, *connections)
    capture = Capture(pcapng)
    assert capture.values("http.response.code") == ["101"] * 2
    assert "deflate" not in str([capture.values(f"http.{part}.line")
                                 for part in ("request", "response")])
    for conn in 1, 2:
        for sender in "client", "upstream":
            assert capture.frames(conn, sender) == [*messages, close(1000)]
    assert rig.proxy.closed_line()["client"] in capture.values("frame.comment")[0]


def test_a_capture_has_sound_checksums_and_comments_on_cuts_and_ends(start_rig, pcapng):
    rig = start_rig(record=pcapng, record_content=4)
    client, server = rig.connect()
    deliver(client, server, [text("€€€"), text("next")])
    client.wire.close()
    server.wire.close()
    stop(rig)
    capture = Capture(pcapng)
    assert capture.frames(1, "client") == [text("€"), text("next")]
    assert capture.values("frame.comment")[1:] == [
        "truncated: 3 of 9 bytes", "close 1006: the connection ended without a Close frame"]
    verdicts = tool("tshark", "-r", pcapng, "-o", "ip.check_checksum:TRUE",
                    "-o", "tcp.check_checksum:TRUE", "-T", "fields",
                    "-e", "ip.checksum.status", "-e", "tcp.checksum.status")
    assert set(verdicts.split()) == {b"1"}


def test_a_capture_is_dissected_though_the_server_pads_its_upgrade(start_rig, pcapng):
    rig = start_rig(record=pcapng)
    request = upgrade_request()
    client_wire, server_wire, forwarded = rig.send_request(request)
    response = upgrade_response(forwarded).setting("Upgrade", "websocket ")
    server_wire.write(response)
    client = await_upgrade(client_wire, request)
    server = Peer(server_wire, "server", forwarded, response)
    deliver(server, client, [text("hello")])
    stop(rig, (client, server))
    assert Capture(pcapng).frames(1, "upstream") == [text("hello"), close(1000)]


def test_each_rotated_capture_stands_alone(start_rig, pcapng):
    rig = start_rig(record=pcapng, record_rotate="12k")
    client, server = rig.connect()
    deliver(server, client, streams.ticks(150))
    stop(rig, (client, server))
    captures = [Capture(path) for path in files_in_order(pcapng)]
    assert len(captures) > 1
    assert [frame for each in captures for frame in each.frames(1, "upstream")] == [
        *streams.ticks(150), close(1000)]


@pytest.mark.parametrize("version", [TLS_1_2, TLS_1_3])
def test_the_key_log_has_the_secrets_that_both_peers_have(start_tls_rig, tmp_path, version):
    keys, theirs = tmp_path / "keys", tmp_path / "theirs"
    keys.write_text("# earlier\n")
    rig = start_tls_rig(both_legs=True, version=version, tls_keylog=keys)
    rig.context.keylog_filename = rig.upstream.context.keylog_filename = theirs
    stop(rig, rig.connect())
    earlier, *lines = keys.read_text().splitlines()
    assert earlier == "# earlier" and len({line.split()[1] for line in lines}) == 2
    assert set(lines) == {line for line in theirs.read_text().splitlines() if line[0] != "#"}
    assert stat.S_IMODE(keys.stat().st_mode) == 0o600
    assert f"warn writing TLS secrets to {keys}" in rig.proxy.output


def test_the_variable_alone_writes_no_key_log(start_tls_rig, tmp_path, monkeypatch):
    monkeypatch.setenv("SSLKEYLOGFILE", str(tmp_path / "keys"))
    rig = start_tls_rig()
    stop(rig, rig.connect())
    assert os.listdir(tmp_path) == []


def test_sigusr1_reopens_the_key_log(start_tls_rig, tmp_path):
    keys = tmp_path / "keys"
    rig = start_tls_rig(tls_keylog=keys)
    keys.rename(tmp_path / "old")
    rig.proxy.send_signal(signal.SIGUSR1)
    rig.proxy.wait_for_lines("writing TLS secrets", 2)
    stop(rig, rig.connect())
    assert "CLIENT_TRAFFIC_SECRET_0" in keys.read_text()


def test_a_key_log_that_nobody_reads_holds_nothing_up(start_tls_rig, tmp_path):
    os.mkfifo(tmp_path / "keys")
    rig = start_tls_rig(both_legs=True, tls_keylog=tmp_path / "keys")
    for _ in range(60):  # more secrets than a FIFO holds
        hang_up(*rig.connect())
    stop(rig)


def test_the_key_log_is_not_written_through_a_link(tmp_path):
    (tmp_path / "keys").symlink_to(tmp_path / "target")
    result = run("--listen", "127.0.0.1:0", "--tls-keylog", tmp_path / "keys",
                 "--record", tmp_path / "traffic.har", "127.0.0.1:1")
    assert refusal(result, 1).endswith("keys: it is a symbolic link")
    assert os.listdir(tmp_path) == ["keys"]
