"""A proxy before a scripted upstream, and the steps of a connection through it."""

from harness.heads import accept_value, upgrade_request, upgrade_response
from harness.peer import Peer
from harness.wire import Wire


class Rig:
    """`closing` is given each socket that the rig opens, to close it when the test ends."""

    def __init__(self, proxy, upstream, closing):
        self.proxy = proxy
        self.upstream = upstream
        self._closing = closing

    def dial(self):
        return self._closing(Wire.dial(self.proxy.address))

    def accept(self):
        return self._closing(self.upstream.accept())

    def send_request(self, *parts):
        """Starts a connection with a request. Returns both wires and the head that arrived."""
        client = self.dial()
        client.write(*parts)
        server = self.accept()
        return client, server, server.read_head()

    def connect(self, offer=None, answer=None, request=None):
        """Opens a WebSocket and returns its client and server.

        `offer` is the client's extension header and `answer` the server's. `request` replaces
        the client's whole head.
        """
        request = request or upgrade_request(offer)
        client, server, forwarded = self.send_request(request)
        return finish_upgrade(client, request, server, forwarded, answer)

    def serve(self, answer=None):
        """Accepts a WebSocket from some other client, and returns its server."""
        wire = self.accept()
        return accept_upgrade(wire, wire.read_head(), answer)

    def wait_for_handshake_timeout(self):
        """Lets that much time pass on the proxy's own clock, by leaving a request unfinished."""
        wire = self.dial()
        wire.write(b"GET / HT")
        error_line(wire, 408)


def accept_upgrade(wire, request, answer=None):
    response = upgrade_response(request, answer)
    wire.write(response)
    return Peer(wire, "server", request, response)


def await_upgrade(wire, request):
    response = wire.read_head()
    assert response.status == 101
    assert response.get("Sec-WebSocket-Accept") == accept_value(request)
    return Peer(wire, "client", request, response)


def finish_upgrade(client_wire, request, server_wire, forwarded, answer=None):
    server = accept_upgrade(server_wire, forwarded, answer)
    return await_upgrade(client_wire, request), server


def error_line(wire, status):
    """Reads an HTTP error made by the proxy itself, and returns the line that says why."""
    head, body = wire.read_response()
    assert head.status == status
    assert head.get("Content-Type").startswith("text/plain")
    (line,) = body.decode().splitlines()
    return line
