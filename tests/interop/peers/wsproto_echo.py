"""wsproto, the protocol under Hypercorn, trio-websocket and mitmproxy, on a blocking socket."""

import socket
from urllib.parse import urlsplit

from wsproto import ConnectionType, WSConnection, events
from wsproto.connection import ConnectionState
from wsproto.extensions import PerMessageDeflate

from common import ROLE, SETTING, URL, listen, split

EXTENSIONS = {
    "off": [],
    "on": [PerMessageDeflate()],
    "narrow": [PerMessageDeflate(server_max_window_bits=9)],
    "forgetful": [
        PerMessageDeflate(client_no_context_takeover=True, server_no_context_takeover=True)],
}[SETTING]


def answers_to_text(text):
    if text == "ping":
        return [events.Ping(b"peer")]
    if text == "close":
        return [events.CloseConnection(4001, "adieu")]
    pieces = split(text) if text.startswith("split") else [(text, True)]
    return [events.TextMessage(piece, message_finished=last) for piece, last in pieces]


def answers_to(event, connection, pieces):
    if isinstance(event, events.Request):
        yield events.AcceptConnection("echo", EXTENSIONS)
    elif isinstance(event, events.Ping):
        yield event.response()
    elif isinstance(event, events.Pong):
        print("pong", event.payload.decode())
    elif isinstance(event, events.CloseConnection):
        print("closed", event.code, event.reason)
        if connection.state != ConnectionState.CLOSED:
            yield event.response()
    elif isinstance(event, events.Message):
        pieces.append(event.data)
        if event.message_finished:
            if isinstance(event, events.TextMessage):
                yield from answers_to_text("".join(pieces))
            else:
                yield events.BytesMessage(b"".join(pieces))
            pieces.clear()


def echo_on(stream, connection):
    pieces = []
    while connection.state != ConnectionState.CLOSED:
        connection.receive_data(stream.recv(1 << 16) or None)
        for event in connection.events():
            for answer in answers_to(event, connection, pieces):
                stream.sendall(connection.send(answer))


def connect():
    address = urlsplit(URL)
    stream = socket.create_connection((address.hostname, address.port))
    connection = WSConnection(ConnectionType.CLIENT)
    request = events.Request(address.netloc, "/", EXTENSIONS, subprotocols=["echo"])
    stream.sendall(connection.send(request))
    return stream, connection


def accept():
    return listen().accept()[0], WSConnection(ConnectionType.SERVER)


echo_on(*(accept() if ROLE == "server" else connect()))
