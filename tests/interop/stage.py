"""Starts real peers and proxies, and connects a scripted end to them."""

import contextlib
import re
import zlib

from harness import PATIENCE
from harness.deflate import DEFLATE, TAIL, Inflater
from harness.heads import upgrade_request, upgrade_response
from harness.peer import Peer
from harness.process import Process
from harness.proxy import Proxy, flags
from harness.rig import await_upgrade
from harness.wire import Listener, Wire

SUBPROTOCOL = ("Sec-WebSocket-Protocol", "echo")


def accepting(offers):
    """The answer that takes the first offer as it stands."""
    return offers and re.sub(r"; *client_max_window_bits(?!=)", "", offers.split(",")[0])


class LenientInflater:
    """The harness's inflater checks a small window byte by byte, which is too slow for megabytes.
    It also refuses a final block, with which Bun ends messages that stand alone."""

    def __init__(self):
        self._zlib = zlib.decompressobj(-zlib.MAX_WBITS)

    def inflate(self, payload):
        if self._zlib.eof:
            self._zlib = zlib.decompressobj(-zlib.MAX_WBITS)
        return self._zlib.decompress(payload + TAIL)


def lenient(end):
    if isinstance(end.inflater, Inflater):
        end.inflater = LenientInflater()
    return end


class Stage:
    """All that it starts is ended by `stack`. Addresses are HOST:PORT."""

    def __init__(self, stack, folder):
        self.folder = folder
        self._stack = stack

    def closing(self, thing):
        return self._stack.enter_context(contextlib.closing(thing))

    def run(self, command):
        process = self.closing(Process(command, cwd=self.folder))
        self._stack.callback(lambda: print(process.output))  # pytest shows it if the test fails
        return process

    def proxy(self, upstream, **options):
        options = {"listen": "127.0.0.1:0", "workers": 1, "drain_timeout": "100ms", **options}
        proxy = Proxy(*flags(**options), upstream)
        self._stack.callback(proxy.assert_clean_exit)
        return proxy

    def real_server(self, library, setting):
        """Returns the process and its address."""
        process = self.run(library.command(self.folder, "server", setting))
        return process, process.wait_for_line(r"listening on (\S+)")[1]

    def real_client(self, library, setting, address):
        return self.run(library.command(self.folder, "client", setting, f"ws://{address}/"))

    def listener(self):
        listener = self.closing(Listener())
        listener.socket.settimeout(4 * PATIENCE)  # a browser is slow to start on a busy machine
        return listener

    def scripted_server(self, listener):
        """Accepts a WebSocket, with whatever compression is offered."""
        wire = self.closing(listener.accept())
        request = wire.read_head()
        assert request.get(SUBPROTOCOL[0]) == SUBPROTOCOL[1]
        response = upgrade_response(request, accepting(request.extensions), [SUBPROTOCOL])
        wire.write(response)
        return lenient(Peer(wire, "server", request, response))

    def scripted_client(self, address, offer=DEFLATE):
        wire = self.closing(Wire.dial(address))
        request = upgrade_request(offer, "/", [SUBPROTOCOL]).setting("Host", address)
        wire.write(request)
        client = await_upgrade(wire, request)
        assert client.response.get(SUBPROTOCOL[0]) == SUBPROTOCOL[1]
        return lenient(client)
