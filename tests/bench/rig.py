"""One proxy between the clients and the server of one driver."""

import json
import math
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from child import Child
from contenders import Placement
from errors import BenchError

START_SECONDS = 20
BURST = 16
# Room for the connections that are still closing while others open.
SPARE_CONNECTIONS = 200
# Somewhat more than a DEFLATE window.
WINDOW_FILL_BYTES = 36 * 1024
# Tiny messages would take too long to fill anything.
FILL_ROUNDS_MAX = 64


@dataclass(frozen=True)
class Cost:
    """The driver's account of a load: `count` is of messages, or of connections."""
    count: int
    cpu_ns: int
    wall_ns: int
    bytes_in: int
    bytes_out: int

    @property
    def cpu_us_each(self):
        return self.cpu_ns / self.count / 1000

    @property
    def per_second(self):
        return self.count / self.wall_ns * 1e9

    @property
    def wire_share(self):
        return self.bytes_out / self.bytes_in


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Rig:
    """A context manager. `flow` is the driver's; a `contender` of None leaves the proxy out."""

    def __init__(self, setting, contender, stream, flow, connections):
        self.setting = setting
        self.contender = contender
        self.name = contender.name if contender else "no proxy"
        self.stream = stream
        self.flow = flow
        self.connections = connections
        self.driver = self.proxy = None
        self._resident_at_start = None
        self._cleanup = ExitStack()

    def __enter__(self):
        self.setting.progress.step(f"starting {self.name}")
        with ExitStack() as cleanup:
            folder = Path(cleanup.enter_context(
                tempfile.TemporaryDirectory(prefix="rig-", dir=self.setting.results)))
            cleanup.callback(self._stop)
            server_port = self._start_driver(folder)
            if self.contender:
                self._start_proxy(folder, server_port)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def _stop(self):
        # The driver first, so that it cannot pause the proxy again.
        for child in filter(None, [self.driver, self.proxy]):
            child.stop()

    def _start_driver(self, folder):
        command = [self.setting.tools / "bench_driver", self.stream.pack(folder / "stream"),
                   self.flow]
        self.driver = Child(command, self.setting.driver_cpus, folder / "driver.log",
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        return self._answer()["port"]

    def _start_proxy(self, folder, server_port):
        port = _free_port()
        mode = "strip" if self.flow == "strip" else "add"
        placement = Placement(port, server_port, mode, self.connections + SPARE_CONNECTIONS, folder)
        self.proxy = Child(self.contender.command(placement), self.setting.proxy_cpus,
                           folder / "proxy.log")
        deadline = time.monotonic() + START_SECONDS
        while not _accepts(port):
            if self.proxy.process.poll() is not None or time.monotonic() > deadline:
                raise BenchError(f"{self.name} did not start:\n{self.proxy.last_words()}")
            time.sleep(0.01)
        self.ask("proxy", self.proxy.process.pid, port)

    def _answer(self):
        line = self.driver.process.stdout.readline()
        if line.endswith("\n"):
            return json.loads(line)
        log = self.proxy.last_words() if self.proxy else ""
        raise BenchError(f"{self.name}, {self.flow}, {self.stream.name}: {self.driver.last_words()}"
                         + (f"\nThe proxy's log ends:\n{log}" if log else ""))

    def ask(self, *words):
        """Gives the driver one of the commands in driver/main.c."""
        print(*words, file=self.driver.process.stdin, flush=True)
        return self._answer()

    def open(self):
        self._resident_at_start = self.proxy.resident_kib() if self.proxy else None
        compressed = self.ask("open", self.connections)["compressed_on_one_leg"]
        expected = self.connections if self.contender and self.contender.compresses else 0
        if compressed != expected:
            raise BenchError(f"{self.name} compresses {compressed} connections, not {expected}")

    def rounds(self, count, burst):
        return Cost(**self.ask("rounds", count, burst))

    def churn(self, connections, messages):
        return Cost(**self.ask("churn", connections, messages))

    def fill(self, size=WINDOW_FILL_BYTES):
        """Passes about `size` bytes over each connection."""
        self.setting.progress.step(f"filling the windows of {self.name}")
        rounds = math.ceil(size / (BURST * self.stream.mean_size))
        self.rounds(min(rounds, FILL_ROUNDS_MAX), BURST)

    def kib_a_connection(self):
        return (self.proxy.resident_kib() - self._resident_at_start) / self.connections
