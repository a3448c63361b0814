"""What it takes to run the configurations of conf/ and the docs on loopback."""

import re
import socket

from harness.deflate import DEFLATE
from harness.heads import upgrade_request
from harness.rig import await_upgrade
from harness.tls import TlsWire, client_context
from harness.wire import Wire, format_address


def free_address(closing):
    """An address that stays reserved for a server, even while that server is restarted."""
    holder = closing(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return format_address(holder.getsockname())


def readdressed(text, replacements):
    """The text with each key replaced by its value. All of them must occur."""
    assert all(old in text for old in replacements), text
    return re.sub("|".join(map(re.escape, replacements)), lambda old: replacements[old[0]], text)


def connect_securely(rig, address, trusted):
    """Opens a WebSocket over TLS that offers compression, and returns its client and server."""
    wire = TlsWire(Wire.dial(address), client_context(trusted)).shake_hands()
    request = upgrade_request(DEFLATE)
    wire.write(request)
    server = rig.serve()
    return await_upgrade(wire, request), server
