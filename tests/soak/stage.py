"""The proxy under soak, with a route for each way of relaying, and the servers behind it."""

import contextlib
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Optional

from harness.admin import Admin
from harness.brotli_peer import BROTLI, EMPTY_DICTIONARY, shared_brotli
from harness.certificates import Certificates
from harness.deflate import DEFLATE, DEFLATE_FRAME
from harness.heads import upgrade_request
from harness.proxy import Proxy
from harness.rig import accept_upgrade, await_upgrade
from harness.tls import TlsListener, TlsWire, client_context, server_context
from harness.wire import Listener, Wire


@dataclass(frozen=True)
class Route:
    name: str
    settings: str
    offer: Optional[str] = DEFLATE
    answer: Optional[str] = None
    tls_upstream: bool = False


# A connection rests at once or never, so that memory does not depend on the pace of the run.
RESTING = "idle-release = 200ms"

SHARED = shared_brotli(EMPTY_DICTIONARY)
LINKED = "mode = recompress\nupstream-codecs = shared-brotli\ndictionary = empty.dict"

ROUTES = [
    Route("add", "mode = add"),
    Route("resting", RESTING),
    Route("forgetful", "context-takeover = off"),
    Route("frames", "mode = add", offer=DEFLATE_FRAME),
    Route("strip", "mode = strip", offer=None, answer=DEFLATE),
    Route("recompress", f"mode = recompress\n{RESTING}", answer=DEFLATE, tls_upstream=True),
    Route("zlib", "level = 1"),
    Route("brotli", "mode = add", offer=BROTLI),
    Route("shared", f"{LINKED}\n{RESTING}", offer=SHARED, answer=SHARED),
    Route("plain", "mode = plain"),
    Route("pass", "mode = pass", answer=DEFLATE),
]

# One client in this many speaks TLS. It shares no factor with the number of routes.
TLS_EVERY = 5

# Connections that open or close together. They fit in a listener's backlog.
BATCH = 64

CONFIGURATION = """
admin = 127.0.0.1:0
workers = 2
max-connections-per-address = 1000000
idle-release = off
max-buffer = {max_buffer}
upstream-ca = {authority}
[listen plain]
listen = 127.0.0.1:0
[listen secure]
listen = 127.0.0.1:0
tls-cert = {bundle}
"""


def route_for(number):
    return ROUTES[number % len(ROUTES)]


class Stage(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.reloads = 0
        self._threads = self.enter_context(ThreadPoolExecutor(BATCH // 4))
        self._file = folder / "wspress.ini"
        (folder / "empty.dict").write_bytes(EMPTY_DICTIONARY)
        self._certificates = Certificates(folder)
        self._context = client_context(self._certificates.root)
        self._upstreams = {
            False: self._closing(Listener()),
            True: self._closing(TlsListener(server_context(self._certificates.server))),
        }
        self._configure()
        self.proxy = self._closing(Proxy("-c", self._file))
        self._addresses = [line[1] for line in self.proxy.wait_for_lines(r"listening on (\S+)", 2)]
        self.admin = Admin(self.proxy)

    def connect(self, numbers):
        """Opens a WebSocket of the kind that each number decides. Returns clients and servers."""
        requests = self.side_by_side(self._request, numbers)
        servers = dict(self.side_by_side(self._serve, numbers))
        return [(await_upgrade(wire, head), servers[head.target]) for wire, head in requests]

    def side_by_side(self, function, items):
        """Overlaps the waits for the proxy, which on a busy machine take most of the time."""
        return list(self._threads.map(function, items))

    def _request(self, number):
        route, secure = route_for(number), number % TLS_EVERY == 0
        wire = Wire.dial(self._addresses[secure])
        if secure:
            wire = TlsWire(wire, self._context).shake_hands()
        head = upgrade_request(route.offer, f"/{route.name}?{number}")
        wire.write(head)
        return wire, head

    def _serve(self, number):
        """Answers whichever request comes next to the upstream of that number's route."""
        wire = self._upstreams[route_for(number).tls_upstream].accept()
        head = wire.read_head()
        route = route_for(int(head.target.partition("?")[2]))
        return head.target, accept_upgrade(wire, head, route.answer)

    def begin_reload(self):
        """Does not wait, so that traffic and new connections meet the reload."""
        self.reloads += 1
        self._configure()
        self.proxy.send_signal(signal.SIGHUP)

    def _closing(self, thing):
        return self.enter_context(contextlib.closing(thing))

    def _configure(self):
        text = CONFIGURATION.format(
            max_buffer=("1m", "16k")[self.reloads % 2],
            authority=self._certificates.root.certificate, bundle=self._certificates.server.bundle)
        for route in ROUTES:
            text += (f"[route {route.name}]\nmatch-path = /{route.name}\n{route.settings}\n"
                     f"upstream = {self._upstreams[route.tls_upstream].url}\n")
        draft = self._file.with_suffix(".new")
        draft.write_text(text)
        draft.replace(self._file)
