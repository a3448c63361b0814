"""Two replicas behind HAProxy, configured as docs/deployment.md shows."""

import contextlib
import itertools
import os
import shutil
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import PATIENCE
from harness.deflate import DEFLATE
from harness.frames import CLOSE, close, text
from harness.heads import upgrade_request
from harness.pages import sample
from harness.process import Process
from harness.rig import accept_upgrade, await_upgrade
from harness.samples import free_address, readdressed
from harness.wire import Listener, Wire, parse_address

RECIPE = ("deployment.md", "Replicas behind a balancer")
CLIENTS = 8
# The server paces each conversation, so that the traffic leaves the cores to other tests.
ECHO_DELAY = 0.01


class EchoServer:
    """Greets each client with the address that it sees for it, and then echoes."""

    def __init__(self):
        self.listener = Listener()
        self.closed = threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.closed.set()
        self.listener.socket.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._echo, args=[self.listener.accept()],
                                 daemon=True).start()

    def _echo(self, wire):
        with contextlib.closing(wire):
            peer = accept_upgrade(wire, wire.read_head())
            peer.send(text(peer.request.get("X-Forwarded-For")))
            while (message := peer.receive_message()).opcode != CLOSE:
                peer.send(message)
                self.closed.wait(ECHO_DELAY)
            peer.send(message)


class Client:
    """Talks until told to stop. When it is sent away it reconnects at once, and tries only once."""

    def __init__(self, source, balancer, stop):
        self.source = source
        self.connections = 0
        self.connected = threading.Event()
        self._balancer = parse_address(balancer)[1]
        self._stop = stop

    def run(self):
        try:
            while not self._stop.is_set():
                dialled = socket.create_connection(self._balancer, PATIENCE, (self.source, 0))
                with contextlib.closing(Wire(dialled)) as wire:
                    self._talk(wire)
        finally:
            self.connected.set()

    def _talk(self, wire):
        request = upgrade_request(DEFLATE)
        wire.write(request)
        peer = await_upgrade(wire, request)
        assert peer.response.extensions == DEFLATE
        peer.expect(text(self.source))
        self.connections += 1
        self.connected.set()
        for number in itertools.count():
            message = close(1000) if self._stop.is_set() else text(f"message {number} " * 20)
            peer.send(peer.as_agreed(message))
            answer = peer.receive_message()
            if answer == message == close(1000):
                break
            if answer != message:
                assert answer.close_code == 1001
                peer.send(answer)
                break
        peer.expect_end()


@pytest.fixture
def haproxy():
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    return shutil.which("haproxy", path=path) or pytest.skip("HAProxy is not installed")


def test_replicas_are_replaced_under_traffic(haproxy, launch, closing, tmp_path):
    server = closing(EchoServer())
    front = free_address(closing)
    places = {name: (free_address(closing), free_address(closing)) for name in ["one", "two"]}
    (tmp_path / "wspress.ini").write_text(readdressed(sample(*RECIPE, "ini"), {
        "192.0.2.10": "127.0.0.1", "ws://192.0.2.20:9000": server.listener.url}))
    (tmp_path / "haproxy.cfg").write_text(readdressed(sample(*RECIPE, "haproxy"), {
        "bind :80": f"bind {front}",
        **{f"{host}:8080 check port 9090": f"{listen} check port {parse_address(admin)[1][1]}"
           for host, (listen, admin) in zip(["192.0.2.11", "192.0.2.12"], places.values())},
    }))

    def start_replica(name):
        listen, admin = places[name]
        replica = launch("-c", tmp_path / "wspress.ini", "--listen", listen, "--admin", admin,
                         "--workers", 1, "--drain-timeout", "3s")
        replica.wait_for_line("listening on")
        return replica

    replicas = {name: start_replica(name) for name in places}
    balancer = closing(Process([haproxy, "-db", "-f", tmp_path / "haproxy.cfg"]))
    balancer.wait_for_lines("Health check for server .* succeeded", len(replicas))

    stop = threading.Event()
    # All of 127.0.0.0/8 is loopback. HAProxy itself comes from 127.0.0.1.
    clients = [Client(f"127.0.0.{100 + number}", front, stop) for number in range(CLIENTS)]
    with ThreadPoolExecutor(CLIENTS) as pool:
        runs = [pool.submit(client.run) for client in clients]
        try:
            assert all(client.connected.wait(PATIENCE) for client in clients)
            for name, replica in replicas.items():
                assert replica.stop() == 0
                balancer.wait_for_line(f"Server wspress/{name} is DOWN")
                start_replica(name)
                balancer.wait_for_line(f"Server wspress/{name} is UP")
        finally:
            stop.set()
        for run in runs:
            run.result()

    # Those of the first replica moved to the second, and then everyone moved to the new first.
    assert {client.connections for client in clients} == {2, 3}
