"""Scripted sockets. Addresses are spelled as wspress spells them: HOST:PORT or unix:PATH."""

import contextlib
import select
import socket
import struct

from harness import KIB, MIB, PATIENCE
from harness.heads import Head

# A stall is the absence of an event, so it takes a span of time to see. This is far longer
# than a busy machine keeps the proxy waiting for a core.
STALL_SECONDS = 0.3

# Well over what the kernel's buffers can hold on the two legs of a relay.
FLOOD_LIMIT = 256 * MIB


class Ended(AssertionError):
    """The connection ended before the bytes that were awaited."""


class Wire:
    """One end of a connection. Every read waits for its bytes, and fails after PATIENCE."""

    def __init__(self, connected):
        self.socket = connected
        self.socket.settimeout(PATIENCE)
        if connected.family != socket.AF_UNIX:
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.bytes_read = 0
        self.bytes_written = 0
        self._unread = bytearray()

    @classmethod
    def dial(cls, address):
        family, endpoint = parse_address(address)
        connection = socket.socket(family)
        connection.connect(endpoint)
        return cls(connection)

    def write(self, *parts):
        """Sends bytes and heads in a single write."""
        data = b"".join(part.encode() if isinstance(part, Head) else part for part in parts)
        self.socket.sendall(data)
        self.bytes_written += len(data)

    def flood(self, unit):
        """Sends `unit` over and over until the other end stops taking bytes, as it must.

        `unit` is bytes, or a function that gives the next ones.
        Returns how many units were begun, and the bytes that would finish the last.
        """
        count, rest = 0, b""
        while select.select([], [self.socket], [], STALL_SECONDS)[1]:
            if not rest:
                count, rest = count + 1, unit() if callable(unit) else unit
                assert count * len(rest) < FLOOD_LIMIT, "nothing holds the sender back"
            sent = self.socket.send(rest)
            self.bytes_written += sent
            rest = rest[sent:]
        return count, rest

    def wait_for_bytes(self, size):
        """Waits until that many have arrived, and leaves them to be read."""
        while len(self._unread) < size:
            if not self._fill():
                raise Ended(f"the connection ended {size - len(self._unread)} bytes early")

    def read(self, size):
        self.wait_for_bytes(size)
        data = bytes(self._unread[:size])
        del self._unread[:size]
        return data

    def read_through(self, delimiter):
        while delimiter not in self._unread:
            if not self._fill():
                raise Ended(f"the connection ended after {bytes(self._unread[:200])!r}")
        return self.read(self._unread.index(delimiter) + len(delimiter))

    def read_to_end(self):
        """Everything up to the other end's FIN. A reset raises ConnectionResetError."""
        while self._fill():
            pass
        return self.read(len(self._unread))

    def read_head(self):
        return Head.parse(self.read_through(b"\r\n\r\n"))

    def read_response(self):
        """A head and its body, which has a Content-Length or runs to the end."""
        head = self.read_head()
        size = head.get("Content-Length")
        return head, self.read_to_end() if size is None else self.read(int(size))

    def is_quiet(self):
        """Whether nothing has arrived so far, not even a FIN. Does not wait."""
        return not self._unread and not select.select([self.socket], [], [], 0)[0]

    def half_close(self):
        self.socket.shutdown(socket.SHUT_WR)

    def reset(self):
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.socket.close()

    def close(self):
        # Unlike close(), shutdown() wakes a thread that is blocked in write().
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()

    def _fill(self):
        data = self.socket.recv(64 * KIB)
        self._unread += data
        self.bytes_read += len(data)
        return bool(data)


class Listener:
    """A server's socket. With `backlog=None` it holds the address and refuses connections."""

    def __init__(self, address="127.0.0.1:0", backlog=128):
        family, endpoint = parse_address(address)
        self.socket = socket.socket(family)
        self.socket.settimeout(PATIENCE)
        self.socket.bind(endpoint)
        if backlog is not None:
            self.socket.listen(backlog)
        self.address = format_address(self.socket.getsockname())
        self.url = self.address if family == socket.AF_UNIX else f"ws://{self.address}"

    @property
    def port(self):
        return self.socket.getsockname()[1]

    def accept(self):
        return Wire(self.socket.accept()[0])

    def close(self):
        self.socket.close()


def parse_address(address):
    if address.startswith("unix:"):
        return socket.AF_UNIX, address[len("unix:"):]
    host, _, port = address.rpartition(":")
    return socket.AF_INET6 if ":" in host else socket.AF_INET, (host.strip("[]"), int(port))


def format_address(endpoint):
    if isinstance(endpoint, str):
        return f"unix:{endpoint}"
    host, port = endpoint[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
