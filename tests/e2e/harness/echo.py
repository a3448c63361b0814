"""A server that echoes, with a thread for each connection."""

import contextlib
import socket
import ssl
import threading

from harness.deflate import DEFLATE
from harness.frames import CLOSE
from harness.heads import response
from harness.rig import accept_upgrade
from harness.tls import TlsListener
from harness.wire import Ended, Listener

# What a peer may meet when its connection is cut. A timeout is not among them.
CUT_OFF = (Ended, ConnectionError, ssl.SSLError)


class EchoServer:
    """Accepts compression if it is offered. `received` has a list of messages for each target."""

    def __init__(self, context=None):
        self._listener = TlsListener(context) if context else Listener()
        self._listener.socket.settimeout(None)
        self.url = self._listener.url
        self.received = {}
        self._faults = []
        self._threads = []
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    def wait_until_idle(self):
        """Waits for the connections so far to end, and raises what went wrong in any of them."""
        while self._threads:
            self._threads.pop().join()
        if self._faults:
            raise self._faults.pop()

    def close(self):
        self._listener.socket.shutdown(socket.SHUT_RDWR)
        self._acceptor.join()
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                raw = Listener.accept(self._listener)
                thread = threading.Thread(target=self._serve, args=(raw,), daemon=True)
                thread.start()
                self._threads.append(thread)

    def _serve(self, raw):
        try:
            with contextlib.closing(raw), contextlib.suppress(*CUT_OFF):
                secure = isinstance(self._listener, TlsListener)
                self._echo(self._listener.secure(raw) if secure else raw)
        except Exception as fault:
            self._faults.append(fault)

    def _echo(self, wire):
        while not (head := wire.read_head()).get("Upgrade"):
            wire.write(response("204 No Content"))
        received = self.received[head.target] = []
        peer = accept_upgrade(wire, head, DEFLATE if head.extensions else None)
        while not received or received[-1].opcode != CLOSE:
            received.append(peer.receive_message())
            peer.send(peer.as_agreed(received[-1]))
