"""Usage: websockets_client.py on|off URL FILE

Sends the messages in FILE, a JSON list of [is binary, base64], and fails unless each comes back.
"""

import asyncio
import base64
import json
import os
import sys
from pathlib import Path

import websockets


def load(file):
    for binary, encoded in json.loads(Path(file).read_text()):
        data = base64.b64decode(encoded)
        yield data if binary else data.decode()


async def send_all(socket, messages):
    for message in messages:
        await socket.send(message)


async def expect_all(socket, messages):
    for message in messages:
        assert await socket.recv() == message


async def main(compression, url, file):
    messages = list(load(file))
    codec = "deflate" if compression == "on" else None
    async with websockets.connect(url, compression=codec) as socket:
        await asyncio.gather(send_all(socket, messages), expect_all(socket, messages))
        await (await socket.ping())
        await socket.close(4000, "done")
        print(f"{len(messages)} echoed, closed with {socket.close_code}")


# From version 15 on, websockets would go through a proxy named in the environment.
os.environ["no_proxy"] = "*"
asyncio.run(main(*sys.argv[1:]))
