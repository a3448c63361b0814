"""Scripted sockets that speak TLS, and a rig with TLS on either leg."""

import contextlib
import ssl
import threading

from harness import KIB
from harness.heads import Head
from harness.rig import Rig
from harness.wire import Listener, Wire

TLS_1_2, TLS_1_3 = ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3
RECORD_HEADER_SIZE = 5


def _configure(context, identity, version):
    if identity:
        context.load_cert_chain(identity.bundle)
    if version:
        context.minimum_version = context.maximum_version = version
    return context


def client_context(trusted, identity=None, version=None):
    """Verifies the chain but not the name: tests look at which certificate they were shown."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.load_verify_locations(trusted.certificate)
    return _configure(context, identity, version)


def server_context(identity, version=None, client_authority=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    if client_authority:
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_verify_locations(client_authority.certificate)
    return _configure(context, identity, version)


def count_records(data):
    count = 0
    while data:
        data = data[RECORD_HEADER_SIZE + int.from_bytes(data[3:RECORD_HEADER_SIZE], "big"):]
        count += 1
    return count


class TlsWire(Wire):
    """TLS over the wire `raw`. A test may seal records and send them there as it likes.

    read_to_end() insists on a close_notify. half_close() sends one, and close() does not.
    """

    def __init__(self, raw, context, **options):
        super().__init__(raw.socket)
        self.raw = raw
        self.notified = False
        self.last_received = b""
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._lock = threading.Lock()  # one thread may write while another reads
        self.tls = context.wrap_bio(self._incoming, self._outgoing, **options)

    @property
    def peer_subject(self):
        return self.tls.getpeercert()["subject"][0][0][1]

    def shake_hands(self, send=None):
        """`send` replaces the raw wire's write."""
        while True:
            try:
                self.tls.do_handshake()
                return self
            except ssl.SSLWantReadError:
                pass
            finally:
                if self._outgoing.pending:
                    (send or self.raw.write)(self._outgoing.read())
            self._receive()

    def seal(self, *parts):
        """The records for these bytes and heads, which have to be sent, and in order."""
        data = b"".join(part.encode() if isinstance(part, Head) else part for part in parts)
        with self._lock:
            if data:
                self.tls.write(data)
            return self._outgoing.read()

    def seal_close_notify(self):
        with self._lock:
            with contextlib.suppress(ssl.SSLWantReadError):
                self.tls.unwrap()
            return self._outgoing.read()

    def write(self, *parts):
        self.raw.write(self.seal(*parts))

    def flood(self, unit):
        """As Wire's, but what it returns to finish the last unit is for the raw wire."""
        return self.raw.flood(lambda: self.seal(unit))

    def half_close(self):
        self.raw.write(self.seal_close_notify())

    def _receive(self):
        data = self.socket.recv(64 * KIB)
        if not data:
            raise ConnectionAbortedError("the connection ended without close_notify")
        with self._lock:
            self._incoming.write(data)
        self.last_received = data

    def _decrypt(self):
        with self._lock, contextlib.suppress(ssl.SSLWantReadError):
            with contextlib.suppress(ssl.SSLZeroReturnError):
                while data := self.tls.read(64 * KIB):
                    self._unread += data
                    self.bytes_read += len(data)
            self.notified = True

    def _fill(self):
        before = self.bytes_read
        self._decrypt()
        while self.bytes_read == before and not self.notified:
            self._receive()
            self._decrypt()
        return self.bytes_read > before


class TlsListener(Listener):
    """`names` holds the SNI of each handshake so far."""

    def __init__(self, context, address="127.0.0.1:0"):
        super().__init__(address)
        self.url = f"wss://{self.address}"
        self.context = context
        self.names = []
        context.sni_callback = lambda _tls, name, _context: self.names.append(name)

    def accept_raw(self):
        return super().accept()

    def secure(self, raw, send=None):
        return TlsWire(raw, self.context, server_side=True).shake_hands(send)

    def accept(self):
        return self.secure(self.accept_raw())


class TlsRig(Rig):
    """Its clients speak TLS, as `context` says."""

    def __init__(self, proxy, upstream, closing, context):
        super().__init__(proxy, upstream, closing)
        self.context = context

    def dial_raw(self):
        return super().dial()

    def dial(self, name=None, context=None, session=None):
        return TlsWire(self.dial_raw(), context or self.context, server_hostname=name,
                       session=session).shake_hands()


def trickle(rig, wire, data):
    """Writes byte by byte. The rig's one worker has read each before the next is sent, since it
    has meanwhile turned away a later connection."""
    for byte in data:
        wire.write(bytes([byte]))
        with contextlib.closing(Wire.dial(rig.proxy.address)) as later:
            later.half_close()
            later.read_to_end()
