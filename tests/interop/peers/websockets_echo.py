"""Python's websockets, in the terms that its old and new releases share."""

import asyncio

import websockets
from websockets.extensions import permessage_deflate

from common import MESSAGE_MAX, ROLE, SETTING, URL, listen, split

PARAMETERS = {
    "narrow": {"server_max_window_bits": 9, "client_max_window_bits": 9},
    "forgetful": {"server_no_context_takeover": True, "client_no_context_takeover": True},
}


def options(factory):
    return {
        "subprotocols": ["echo"], "max_size": MESSAGE_MAX, "ping_interval": None,
        "compression": "deflate" if SETTING == "on" else None,
        "extensions": [factory(**PARAMETERS[SETTING])] if SETTING in PARAMETERS else None,
    }


async def echo_on(socket, *_path):
    try:
        while True:
            message = await socket.recv()
            if message == "ping":
                await (await socket.ping(b"peer"))
                print("pong")
            elif message == "close":
                await socket.close(4001, "adieu")
            elif message[:5] == "split":
                await socket.send([piece for piece, _ in split(message)])
            else:
                await socket.send(message)
    except websockets.ConnectionClosed:
        print("closed", socket.close_code, socket.close_reason)


async def serve():
    factory = permessage_deflate.ServerPerMessageDeflateFactory
    await websockets.serve(echo_on, sock=listen(), **options(factory))
    await asyncio.Future()


async def connect():
    factory = permessage_deflate.ClientPerMessageDeflateFactory
    await echo_on(await websockets.connect(URL, **options(factory)))


asyncio.run(serve() if ROLE == "server" else connect())
