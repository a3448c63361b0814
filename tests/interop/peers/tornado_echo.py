"""Tornado."""

import asyncio

from tornado import httpserver, web, websocket

from common import ROLE, SETTING, URL, listen

COMPRESSION = None if SETTING == "off" else {}


def answer(socket, message):
    if message == "ping":
        socket.ping(b"peer")
    elif message == "close":
        socket.close(4001, "adieu")
    else:
        socket.write_message(message, binary=isinstance(message, bytes))


def print_pong(payload):
    print("pong", payload.decode())


def print_close(socket):
    print("closed", socket.close_code, socket.close_reason)


class Server(websocket.WebSocketHandler):
    on_message = answer
    on_pong = staticmethod(print_pong)
    on_close = print_close

    def get_compression_options(self):
        return COMPRESSION

    def select_subprotocol(self, offered):
        return "echo"


async def serve():
    listener = listen()
    listener.setblocking(False)
    httpserver.HTTPServer(web.Application([("/", Server)])).add_socket(listener)
    await asyncio.Future()


async def connect():
    socket = await websocket.websocket_connect(
        URL, compression_options=COMPRESSION, subprotocols=["echo"])
    socket.on_pong = print_pong
    while (message := await socket.read_message()) is not None:
        answer(socket, message)
    print_close(socket)


asyncio.run(serve() if ROLE == "server" else connect())
