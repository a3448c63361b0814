"""HTTP/1.1 heads, with the case and order of their headers kept."""

import base64
import hashlib
import os
from dataclasses import dataclass

EXTENSIONS = "Sec-WebSocket-Extensions"
ACCEPT_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"


@dataclass
class Head:
    line: str
    headers: list

    @classmethod
    def parse(cls, data):
        line, *rest = data.decode("latin-1").rstrip("\r\n").split("\r\n")
        pairs = (header.split(":", 1) for header in rest)
        return cls(line, [(name, value.strip()) for name, value in pairs])

    @property
    def status(self):
        return int(self.line.split()[1])

    @property
    def target(self):
        return self.line.split()[1]

    @property
    def extensions(self):
        return self.get(EXTENSIONS)

    def get(self, name):
        """Every value of the header, joined by commas, or None if it is absent."""
        values = [value for key, value in self.headers if key.lower() == name.lower()]
        return ", ".join(values) if values else None

    def without(self, *prefixes):
        """The same head, less the headers whose names start with one of these."""
        dropped = tuple(prefix.lower() for prefix in prefixes)
        kept = [header for header in self.headers if not header[0].lower().startswith(dropped)]
        return Head(self.line, kept)

    def setting(self, name, value):
        return Head(self.line, [*self.without(name).headers, (name, value)])

    def encode(self):
        lines = [self.line, *(f"{name}: {value}" for name, value in self.headers), "", ""]
        return "\r\n".join(lines).encode("latin-1")


def request(method="GET", target="/", headers=()):
    return Head(f"{method} {target} HTTP/1.1", [("Host", "app.test"), *headers])


def response(status="200 OK", headers=()):
    return Head(f"HTTP/1.1 {status}", list(headers))


def length(body):
    return ("Content-Length", str(len(body)))


def upgrade_request(offer=None, target="/feed", headers=()):
    return request("GET", target, [
        ("Upgrade", "websocket"),
        ("Connection", "Upgrade"),
        ("Sec-WebSocket-Key", base64.b64encode(os.urandom(16)).decode()),
        ("Sec-WebSocket-Version", "13"),
        *([] if offer is None else [(EXTENSIONS, offer)]),
        *headers,
    ])


def upgrade_response(to, answer=None, headers=()):
    return response("101 Switching Protocols", [
        ("Upgrade", "websocket"),
        ("Connection", "Upgrade"),
        ("Sec-WebSocket-Accept", accept_value(to)),
        *([] if answer is None else [(EXTENSIONS, answer)]),
        *headers,
    ])


def accept_value(upgrade):
    digest = hashlib.sha1((upgrade.get("Sec-WebSocket-Key") + ACCEPT_GUID).encode()).digest()
    return base64.b64encode(digest).decode()
