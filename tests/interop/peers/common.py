"""What the Python peers share."""

import socket
import sys

ROLE, SETTING = sys.argv[1:3]
URL = sys.argv[3] if ROLE == "client" else None

MESSAGE_MAX = 64 << 20
FRAGMENT_SIZE = 1000


def listen():
    listener = socket.socket()
    listener.bind(("127.0.0.1", 0))
    listener.listen()
    print(f"listening on 127.0.0.1:{listener.getsockname()[1]}")
    return listener


def split(text):
    """Each fragment, and whether it is the last."""
    for start in range(0, len(text), FRAGMENT_SIZE):
        yield text[start:start + FRAGMENT_SIZE], start + FRAGMENT_SIZE >= len(text)
