"""Each allocation of the running program fails in turn: once, or with all that follow it.

Under ASan, the clean exit that ends every test also shows that nothing has leaked.
"""

import contextlib
import select
import signal
import socket

import pytest

from harness import KIB, PATIENCE
from harness.admin import Admin, eventually
from harness.deflate import DEFLATE
from harness.dns import NameServer
from harness.echo import CUT_OFF, EchoServer
from harness.frames import CLOSE, binary, close, fragments, ping, text
from harness.heads import request, upgrade_request
from harness.peer import Peer
from harness.proxy import SANITIZER_REPORT, Proxy, environment, flags
from harness.scarcity import Scarcity
from harness.service import descriptors, is_listening, wait_for_descriptors
from harness.streams import noise, prose
from harness.tls import TlsWire, client_context, server_context
from harness.wire import Wire

OUT_OF_MEMORY = 1011
MESSAGES = [text(prose(300)), ping(b"now"), binary(noise(500)), text(prose(70 * KIB)), close(1000)]

thorough = pytest.mark.thorough
once_or_lasting = pytest.mark.parametrize("lasting", [False, True], ids=["once", "lasting"])


def converse(wire, target="/"):
    """Plain HTTP and then a WebSocket. Returns whether all passed, or else was refused cleanly."""
    head = upgrade_request(DEFLATE, target)
    for sent, status in (request(), 204), (head, 101):
        wire.write(sent)
        answer = wire.read_head()
        if answer.status != status:
            assert answer.status in (502, 503)
            return False
    client = Peer(wire, "client", head, answer)
    return all(is_echoed(client, message) for message in MESSAGES)


def is_echoed(client, message):
    sent = client.as_agreed(message)
    client.send(*([sent] if sent.control else fragments(sent, 20)))
    echo = client.receive_message()
    assert echo == message or echo.close_code == OUT_OF_MEMORY
    return echo == message


class Bench:
    """A proxy whose allocations can fail, before an echo server."""

    def __init__(self, proxy, server, scarcity, context):
        self.proxy = proxy
        self.server = server
        self.scarcity = scarcity
        self._address = proxy.address
        self._context = context

    def dial(self):
        raw = Wire.dial(self._address)
        return TlsWire(raw, self._context) if self._context else raw

    def attempt(self):
        """Returns whether a conversation went through. Either way, none of it is left behind."""
        before = descriptors(self.proxy)
        passed = False
        with contextlib.closing(self.dial()) as wire, contextlib.suppress(*CUT_OFF):
            passed = converse(wire.shake_hands() if self._context else wire)
        wait_for_descriptors(self.proxy, before)
        self.server.wait_until_idle()
        arrived = [each for each in self.server.received.pop("/", []) if each.opcode != CLOSE]
        assert arrived == MESSAGES[:len(arrived)]
        return passed


@pytest.fixture
def scarcity(tmp_path):
    return Scarcity(tmp_path / "scarcity")


@pytest.fixture
def supervisor(monkeypatch, socket_folder):
    """The socket that is told when the proxy is ready. Without memory, its log drops lines."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listening:
        listening.settimeout(PATIENCE)
        listening.bind(str(socket_folder / "notify"))
        monkeypatch.setenv("NOTIFY_SOCKET", listening.getsockname())
        yield listening


@pytest.fixture
def start_bench(launch, closing, scarcity, certificates, tmp_path):
    def start(*arguments, tls=False, name="127.0.0.1", **options):
        server = closing(EchoServer(server_context(certificates.server) if tls else None))
        if tls:
            options.update(tls_cert=certificates.server.bundle,
                           upstream_ca=certificates.root.certificate)
        options = {"listen": "127.0.0.1:0", "workers": 1, "close_timeout": "200ms", **options}
        proxy = launch(*arguments, *flags(**options), server.url.replace("127.0.0.1", name),
                       env={**environment(), **scarcity.variables}, cwd=tmp_path)
        return Bench(proxy, server, scarcity, client_context(certificates.root) if tls else None)

    return start


def sweep_connections(bench, lasting, stride=1):
    bench.scarcity.sweep(bench.attempt, lasting, stride)
    assert bench.attempt()


@once_or_lasting
@pytest.mark.parametrize("options", [
    pytest.param({"max_connections_per_address": 9, "record": "traffic.jsonl"}, id="add"),
    pytest.param({"mode": "recompress", "level": 1, "workers": 2}, id="zlib", marks=thorough),
    pytest.param({"mode": "recompress", "context_takeover": "off", "max_buffer": "4k"},
                 id="streaming", marks=thorough),
    pytest.param({"name": "localhost", "log_format": "json"}, id="named", marks=thorough),
])
def test_a_connection_fails_cleanly_and_the_next_one_works(start_bench, lasting, options):
    sweep_connections(start_bench(**options), lasting)


@thorough
@once_or_lasting
@pytest.mark.parametrize("kind, mode", [("jsonl", "pass"), ("har", "add"), ("pcapng", "add")])
def test_while_recording(start_bench, tmp_path, lasting, kind, mode):
    sweep_connections(start_bench(record=tmp_path / f"traffic.{kind}", mode=mode), lasting)


@once_or_lasting
@pytest.mark.parametrize("stride", [
    pytest.param(499, id="some"),
    pytest.param(1, id="all", marks=[thorough, pytest.mark.timeout(1800)]),
])
def test_with_tls_on_both_legs(start_bench, lasting, stride):
    sweep_connections(start_bench(tls=True), lasting, stride)


def test_other_connections_go_on(start_bench, closing):
    bench = start_bench()
    wire, head = closing(bench.dial()), upgrade_request(DEFLATE, "/neighbour")
    wire.write(head)
    neighbour = Peer(wire, "client", head, wire.read_head())
    assert is_echoed(neighbour, MESSAGES[0])

    def attempt():
        with contextlib.closing(bench.dial()) as other, contextlib.suppress(*CUT_OFF):
            converse(other)

    bench.scarcity.sweep(attempt, lasting=True, stride=3)
    assert all(is_echoed(neighbour, message) for message in MESSAGES)


@thorough
@once_or_lasting
def test_while_asking_a_name_server(start_bench, closing, lasting):
    names = closing(NameServer({"app.test": ["127.0.0.1"]}))
    bench = start_bench(name="app.test", resolver=names.address, connect_timeout="1s")
    assert bench.attempt()
    bench.scarcity.sweep(bench.attempt, lasting)
    eventually(bench.attempt)


@pytest.mark.parametrize("lasting, tls, stride", [
    pytest.param(False, False, 1, id="once"),
    pytest.param(True, False, 1, id="lasting", marks=thorough),
    pytest.param(False, True, 61, id="tls", marks=thorough),
])
def test_a_reload_succeeds_or_changes_nothing(start_bench, supervisor, socket_folder, lasting, tls,
                                              stride):
    file = socket_folder / "wspress.ini"
    main = "[listen main]\nlisten = 127.0.0.1:0\n"
    file.write_text(main)
    bench = start_bench("-c", file, tls=tls, admin="127.0.0.1:0")
    admin = Admin(bench.proxy)
    assert b"READY=1" in supervisor.recv(KIB)
    successes = 0

    def attempt():
        nonlocal successes
        extra = f"unix:{socket_folder}/{successes}"
        file.write_text(f"record = {successes % 2}.jsonl\ntrusted-proxies = ::1\n{main}"
                        f"[listen extra]\nlisten = {extra}\n"
                        "[route other]\nmatch-host = other.test\nmatch-path = /other\n")
        bench.proxy.send_signal(signal.SIGHUP)
        while b"READY=1" not in supervisor.recv(KIB):
            pass
        with bench.scarcity.suspended():
            if is_listening(extra):
                successes += 1
                with contextlib.closing(Wire.dial(extra)) as wire:
                    wire.half_close()
                    assert wire.read_to_end() == b""
            assert admin.metrics().total("reloads_total", result="success") == successes

    bench.scarcity.sweep(attempt, lasting, stride)
    assert bench.attempt()


@pytest.mark.parametrize("path", [
    "/metrics",
    pytest.param("/api/overview?filter=a", marks=thorough),
    pytest.param("/api/messages?conn=1", marks=thorough),
    pytest.param("/", marks=thorough),
])
def test_the_admin_port_recovers(start_bench, closing, path):
    bench = start_bench(admin="127.0.0.1:0", inspect="on")
    admin = Admin(bench.proxy)
    wire = closing(bench.dial())
    wire.write(upgrade_request(DEFLATE, "/watched"))
    assert wire.read_head().status == 101

    def attempt():
        with contextlib.closing(Wire.dial(admin.address)) as visitor:
            visitor.write(request(target=path).setting("Host", "localhost"))
            with contextlib.suppress(ConnectionError):
                visitor.read_to_end()

    bench.scarcity.sweep(attempt, lasting=False)
    assert admin.status(path) == 200


@thorough
def test_a_start_succeeds_or_says_why_not(scarcity, closing, supervisor, tmp_path):
    file = tmp_path / "wspress.ini"
    file.write_text("listen = 127.0.0.1:0\nadmin = 127.0.0.1:0\nupstream = 127.0.0.1:9\n"
                    "workers = 2\nrecord = traffic.jsonl\n[route other]\nmatch-path = /other\n")

    def attempt():
        proxy = closing(Proxy("-c", file, env={**environment(), **scarcity.variables}))
        eventually(lambda: proxy.has_ended() or select.select([supervisor], [], [], 0)[0])
        with scarcity.suspended():
            status = proxy.stop()
        while select.select([supervisor], [], [], 0)[0]:
            supervisor.recv(KIB)
        assert not SANITIZER_REPORT.search(proxy.output), proxy.output
        assert status == 0 or (status in (1, 2) and proxy.lines), proxy.output

    scarcity.sweep(attempt, lasting=False)
