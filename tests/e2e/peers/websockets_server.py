"""Usage: websockets_server.py on|off

Echoes every message, with compression on or off.
"""

import asyncio
import contextlib
import sys

import websockets


async def echo(socket):
    with contextlib.suppress(websockets.ConnectionClosed):
        async for message in socket:
            await socket.send(message)


async def main(compression):
    codec = "deflate" if compression == "on" else None
    async with websockets.serve(echo, "127.0.0.1", 0, compression=codec) as server:
        (listener,) = server.sockets
        print(f"listening on 127.0.0.1:{listener.getsockname()[1]}", flush=True)
        await asyncio.Future()


asyncio.run(main(*sys.argv[1:]))
