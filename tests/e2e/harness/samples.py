"""What it takes to run the configurations of conf/ and the docs on loopback."""

import re
import socket
import ssl
import subprocess

from harness.deflate import DEFLATE
from harness.heads import upgrade_request
from harness.proxy import CHECKOUT
from harness.rig import await_upgrade
from harness.wire import Wire, format_address, parse_address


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


def documented(page, language):
    """The one block of that language in a page of docs/."""
    text = (CHECKOUT / "docs" / page).read_text()
    (block,) = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return block


def make_certificate(folder):
    """Makes site.pem and site.key for 127.0.0.1, and returns their paths."""
    folder.mkdir(exist_ok=True)
    certificate, key = folder / "site.pem", folder / "site.key"
    subprocess.run([
        "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
        "-nodes", "-subj", "/CN=site", "-addext", "subjectAltName=IP:127.0.0.1",
        "-out", certificate, "-keyout", key,
    ], check=True, capture_output=True)
    return certificate, key


def connect_securely(rig, address, certificate):
    """Opens a WebSocket over TLS that offers compression, and returns its client and server."""
    _, (host, port) = parse_address(address)
    context = ssl.create_default_context(cafile=certificate)
    wire = Wire(context.wrap_socket(socket.create_connection((host, port)), server_hostname=host))
    request = upgrade_request(DEFLATE)
    wire.write(request)
    server = rig.serve()
    return await_upgrade(wire, request), server
