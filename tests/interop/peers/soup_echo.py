"""libsoup, which carries the WebSockets of WebKitGTK."""

import gi

from common import MESSAGE_MAX, ROLE, SETTING, URL

gi.require_version("Soup", "3.0")
from gi.repository import GLib, Soup  # noqa: E402

# A connection ends when the last reference to it goes.
connections = []


def answer(connection, kind, message):
    data = message.get_data()
    if kind == Soup.WebsocketDataType.TEXT and data == b"close":
        connection.close(4001, "adieu")
    else:
        connection.send_message(kind, message)


def print_close(connection):
    print("closed", connection.get_close_code(), connection.get_close_data())


def echo_on(connection):
    connections.append(connection)
    connection.set_max_incoming_payload_size(MESSAGE_MAX)
    connection.connect("message", answer)
    connection.connect("error", lambda _, error: print(error))
    connection.connect("closed", print_close)


def serve():
    server = Soup.Server()
    if SETTING == "off":
        server.remove_websocket_extension(Soup.WebsocketExtensionDeflate)
    server.add_websocket_handler(
        "/", None, ["echo"], lambda _server, _request, _path, connection: echo_on(connection))
    server.listen_local(0, Soup.ServerListenOptions.IPV4_ONLY)
    print(f"listening on 127.0.0.1:{server.get_uris()[0].get_port()}")
    return server


def connect():
    session = Soup.Session(proxy_resolver=None)
    if SETTING != "off":
        session.add_feature_by_type(Soup.WebsocketExtensionManager)
    session.websocket_connect_async(
        Soup.Message.new("GET", URL), None, ["echo"], GLib.PRIORITY_DEFAULT, None,
        lambda _, result: echo_on(session.websocket_connect_finish(result)))
    return session


endpoint = serve() if ROLE == "server" else connect()
GLib.MainLoop().run()
