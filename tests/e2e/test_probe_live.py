"""`wspress probe URL`, against scripted servers."""

import gzip
import json
import os
import pty
import select
import shlex
import signal

import pytest

from harness import MIB, PATIENCE, programs
from harness.deflate import DEFLATE
from harness.frames import Frame, binary, close, fragments, ping, pong, text
from harness.heads import EXTENSIONS, response, upgrade_response
from harness.peer import Peer, deliver
from harness.probe import Probe, feed, serve, setting, wire_size
from harness.process import Process
from harness.proxy import run
from harness.rig import Rig
from harness.streams import mixture, noise, prose, ticks
from harness.wire import Listener


@pytest.fixture
def start(closing):
    """start(*arguments) returns a probe, and the server's end of its connection."""
    def connect(*arguments, path="", address="127.0.0.1:0", **popen_options):
        listener = closing(Listener(address))
        probe = closing(Probe(listener.url + path, "--time", "off", "--ask-brotli", "off",
                              *arguments, **popen_options))
        return probe, closing(listener.accept())

    return connect


@pytest.fixture
def measure(start):
    """measure(messages) returns the JSON report on a server that sends these."""
    def report(messages, answer=None):
        probe, wire = start("--json")
        feed(serve(wire, answer), messages)
        return probe.report()

    return report


def test_the_request_is_a_browsers_with_what_was_asked_for(start):
    probe, wire = start("--json", "--header", "Authorization: Bearer x", "--header=Host:app.test",
                        "--origin", "https://app.test", "--subprotocol", "v2", "--subprotocol",
                        "v1", path="/live?key=1")
    request = wire.read_head()
    assert request.line == "GET /live?key=1 HTTP/1.1"
    assert request.extensions == "permessage-deflate; client_max_window_bits"
    assert request.get("Authorization") == "Bearer x"
    assert request.get("Host") == "app.test"
    assert request.get("Origin") == "https://app.test"
    assert request.get("Sec-WebSocket-Protocol") == "v2, v1"
    answer = upgrade_response(request, headers=[("Sec-WebSocket-Protocol", "v1")])
    wire.write(response("103 Early Hints"), answer, text("with the 101").encode())
    feed(Peer(wire, "server", request, answer), [])
    report = probe.report()
    assert (report["server"]["subprotocol"], report["traffic"]["messages"]) == ("v1", 1)


def test_messages_are_sent_in_order(start, tmp_path):
    (tmp_path / "lines").write_bytes(b"\xef\xbb\xbftwo\r\n\nthree")
    (tmp_path / "blob").write_bytes(noise(3 * MIB))
    probe, wire = start("--send", "one", "--send-file", tmp_path / "lines", "--send-file",
                        tmp_path / "blob", "--send", "")
    server = serve(wire)
    server.expect(text("one"), text("two"), text("three"), binary(noise(3 * MIB)), text(""))
    feed(server, [])
    probe.finish()


@pytest.mark.parametrize("messages", [ticks(), [*mixture(20), text(b"0123456789" * 20_000)]],
                         ids=["ticks", "mixture"])
def test_each_row_is_what_the_proxy_sends_with_its_flags(measure, launch, closing, messages):
    report = measure(messages)
    assert report["traffic"]["plain_bytes"] == wire_size(messages)
    rows = [row for row in report["settings"] if row["codec"] == "deflate"]
    assert len(rows) >= 4
    for row in rows:
        upstream = closing(Listener())
        proxy = launch("--listen", "127.0.0.1:0", *row["flags"].split(), upstream.url)
        client, server = Rig(proxy, upstream, closing).connect(DEFLATE)
        assert row["bytes"] == wire_size(deliver(server, client, messages)), row["name"]


def test_messages_too_short_to_shrink_alone_are_to_be_always_compressed(measure, launch, closing):
    messages = [text(f'{{"symbol":"AAPL","price":19{n % 3}.{n % 89:02}}}') for n in range(300)]
    report = measure(messages)
    row = setting(report, report["recommendation"]["setting"])
    assert setting(report, "fast")["saved_percent"] < 10 and row["saved_percent"] > 60
    upstream = closing(Listener())
    proxy = launch("--listen", "127.0.0.1:0", *row["flags"].split(), upstream.url)
    client, server = Rig(proxy, upstream, closing).connect(DEFLATE)
    assert row["bytes"] == wire_size(deliver(server, client, messages))


def test_memory_follows_the_history(measure):
    report = measure(ticks())
    names = ["fast, no takeover", "fast, 10-bit window", "fast, 12-bit window", "fast", "zlib 6"]
    memory = [setting(report, name)["memory_bytes"] for name in names]
    assert memory == sorted(set(memory))
    assert memory[0] == setting(report, "zlib 6, no takeover")["memory_bytes"] == 0


def test_the_recommended_command_runs_and_holds_no_secret(start):
    probe, wire = start("--json", "--header", "Cookie: secret", path="/live?token=secret")
    server = serve(wire)
    feed(server, ticks())
    advice = probe.report()["recommendation"]
    assert "secret" not in probe.output + probe.errors
    program, *arguments = shlex.split(advice["command"])
    assert (advice["verdict"], program) == ("compress", "wspress")
    assert arguments[-1] == f"ws://{server.request.get('Host')}"
    assert run("-t", *arguments).returncode == 0


def test_the_report_fits_a_terminal(start):
    probe, wire = start(env={"LANG": "C"})
    feed(serve(wire), ticks())
    lines = probe.finish().output.splitlines()
    assert probe.output.isascii() and max(map(len, lines)) <= 80
    assert "1,000 messages" in probe.output and "declined permessage-deflate" in probe.output
    assert len([line for line in lines if line.startswith("> ")]) == 1


def test_what_a_server_saves_now_is_measured_without_control_frames(start):
    probe, wire = start("--json")
    server = serve(wire, f"{DEFLATE}; server_max_window_bits=14")
    first, *rest = map(server.compressed, ticks())
    front, back = fragments(first, 5)
    server.send(front, ping(b"x" * 125), back, *rest, close(1000))
    report = probe.report()
    saved = 100 * (1 - wire_size([front, back, *rest]) / wire_size(ticks()))
    assert report["server"]["extensions"] == server.response.extensions
    assert report["server"]["compresses"]
    assert report["server"]["saved_percent"] == pytest.approx(saved, abs=0.01)


def test_a_server_that_compresses_well_needs_no_proxy(start):
    probe, wire = start()
    feed(serve(wire, DEFLATE), [text(prose(400, seed)) for seed in range(200)])
    said = probe.prose()
    assert "The server already compresses, and saves" in said and "the server, now" in said
    assert "wspress --mode strip ws://" in said


def test_a_server_that_compresses_badly_is_improved_on(measure):
    advice = measure(ticks(), f"{DEFLATE}; server_no_context_takeover")["recommendation"]
    assert advice["verdict"] == "compress" and "already compresses" in advice["reason"]


@pytest.mark.parametrize("pack, name", [(gzip.compress, "gzip"), (bytes, None)])
def test_compressed_messages_are_left_alone(measure, pack, name):
    report = measure([binary(pack(noise(900, seed))) for seed in range(50)])
    advice = report["recommendation"]
    assert report["traffic"]["already_compressed"] == name
    assert (advice["verdict"], advice["command"]) == ("incompressible", None)
    assert "already compressed" in advice["reason"]


def test_silence_is_said_in_words(start):
    probe, wire = start("--time", "50ms")
    server = serve(wire)
    assert server.receive_close() == 1000
    server.send(close(1000))
    said = probe.prose()
    assert "No messages came" in said and "at the time limit" in said and "%" not in said


def test_a_server_that_leaves_at_once_is_not_to_be_waited_for_longer(start):
    probe, wire = start()
    feed(serve(wire), [])
    said = probe.prose()
    assert "before the server left" in said and "--time" not in said


def test_the_count_ends_it_even_if_the_close_goes_unanswered(start):
    probe, wire = start("--json", "--count", "3")
    server = serve(wire)
    server.send(*ticks(10))
    assert server.receive_close() == 1000
    report = probe.report()
    assert (report["stopped"], report["traffic"]["messages"]) == ("count", 3)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_closes_and_still_reports(start, number):
    probe, wire = start("--json")
    server = serve(wire)
    server.send(*ticks(5), ping(b"there?"))
    server.expect(pong(b"there?"))
    probe.child.send_signal(number)
    assert server.receive_close() == 1000
    server.send(text("too late"), close(1000))
    report = probe.report()
    assert (report["stopped"], report["traffic"]["messages"]) == ("interrupted", 5)


def test_a_dropped_connection_is_reported_without_its_half_message(start, socket_folder):
    probe, wire = start("--json", address=f"unix:{socket_folder}/feed")
    serve(wire).send(text("whole"), fragments(text("half"), 2)[0])
    wire.close()
    report = probe.report()
    assert (report["stopped"], report["traffic"]["messages"]) == ("dropped", 1)


def test_a_protocol_fault_fails_but_keeps_what_came(start):
    probe, wire = start("--json")
    server = serve(wire)
    server.send(text("fine"), Frame(5))
    assert server.receive_close() == 1002
    assert json.loads(probe.finish(1).output)["traffic"]["messages"] == 1
    assert probe.errors.endswith(": a frame has a reserved opcode\n")


def test_a_close_reason_is_escaped(start):
    probe, wire = start()
    serve(wire).send(close(4001, b"\x1b[2J\nbye"))
    assert r"with code 4001: \x1b[2J\x0abye" in probe.prose()


def test_progress_is_one_changing_line_on_a_terminal(start):
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as errors:
        probe, wire = start(stderr=errors, env={"TERM": "xterm"})
        server = serve(wire)
        server.send(*ticks(7))
        seen = b""
        while b"7 messages" not in seen:
            assert select.select([shown], [], [], PATIENCE)[0]
            seen += os.read(screen, 4096)
        feed(server, [])
        probe.finish()
    assert b"\rListening for" in seen and b"\n" not in seen


@pytest.mark.parametrize("answer, cause", [
    (lambda _: response("403 Go \x1b[1maway"), r"refused with HTTP 403 Go \x1b[1maway"),
    (lambda _: response("302 Found", [("Location", "/new?token=1")]),
     'HTTP 302 Found, which points to: "/new"'),
    (lambda _: b"SSH-2.0-OpenSSH\r\n", 'the answer is not HTTP/1.1: "SSH-2.0-OpenSSH"'),
    (lambda _: b"HTTP/1.1 101", "closed the connection without answering"),
    (lambda to: upgrade_response(to).without("Upgrade"), "lacks Upgrade: websocket"),
    (lambda to: upgrade_response(to).setting("Sec-WebSocket-Accept", "x"), "wrong Sec-WebSocket"),
    (lambda to: upgrade_response(to).setting(EXTENSIONS, "mux"), 'not fit the offer: "mux"'),
    (lambda to: upgrade_response(to).setting("Sec-WebSocket-Protocol", "v9"), "was not offered"),
])
def test_a_bad_handshake_is_one_line(start, answer, cause):
    probe, wire = start(path="/?token=secret")
    wire.write(answer(wire.read_head()))
    wire.half_close()
    line = probe.complaint()
    assert cause in line and "secret" not in line


def test_a_closed_port_is_one_line(closing):
    url = closing(Listener(backlog=None)).url
    assert Probe(url).complaint() == f"{url}: cannot connect: Connection refused"


def test_a_mute_server_is_one_line(closing):
    probe = Probe(closing(Listener()).address, "--connect-timeout", "200ms")
    assert "within 0.2 s (--connect-timeout)" in probe.complaint()


@pytest.mark.parametrize("arguments, cause", [
    ([], "expected a URL or a file"),
    (["URL", "URL"], "expected one URL or file"),
    (["ftp://127.0.0.1:1"], "expected ws://"),
    (["ws://me:secret@127.0.0.1:1"], "give credentials as --header"),
    (["URL", "--cuont", "1"], 'did you mean "--count"'),
    (["URL", "--count", "0"], "--count: expected a whole number"),
    (["URL", "--time", "soon"], "--time: expected a time"),
    (["URL", "--send"], "--send needs a value"),
    (["URL", "--send", "\udcff"], "expected UTF-8"),
    (["URL", "--header", "Bearer secret"], "expected 'NAME: VALUE'"),
    (["URL", "--header", "A: secret\r\nB: 1"], "without control characters"),
    (["URL", "--header", "upgrade: h2c"], "writes Upgrade itself"),
    (["-", "--send", "x"], "--send is for a server"),
])
def test_wrong_usage(closing, arguments, cause):
    url = closing(Listener(backlog=None)).url
    line = Probe(*(url if word == "URL" else word for word in arguments)).complaint(2)
    assert cause in line and "secret" not in line


@pytest.mark.parametrize("compression", ["on", "off"])
def test_a_real_server_echoes(closing, tmp_path, compression):
    server = closing(Process([*programs.node("ws_server.js"), compression]))
    (tmp_path / "lines").write_bytes(b"\n".join(message.payload for message in ticks(200)))
    report = Probe(server.wait_for_line(r"listening on (\S+)")[1], "--send-file",
                   tmp_path / "lines", "--count", 200, "--time", "off", "--json").report()
    assert report["traffic"]["plain_bytes"] == wire_size(ticks(200))
    assert report["server"]["compresses"] == (compression == "on")
