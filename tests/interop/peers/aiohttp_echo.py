"""aiohttp."""

import asyncio

from aiohttp import ClientSession, WSMsgType, web

from common import MESSAGE_MAX, ROLE, SETTING, URL, listen

OPTIONS = {"protocols": ["echo"], "max_msg_size": MESSAGE_MAX, "autoping": False}


async def echo_on(socket):
    while not socket.closed:
        kind, data, extra = await socket.receive()
        if kind == WSMsgType.CLOSE:
            print("closed", data, extra)
        elif kind == WSMsgType.PING:
            await socket.pong(data)
        elif kind == WSMsgType.PONG:
            print("pong", data.decode())
        elif kind == WSMsgType.BINARY:
            await socket.send_bytes(data)
        elif kind != WSMsgType.TEXT:
            print(kind, data)
        elif data == "ping":
            await socket.ping(b"peer")
        elif data == "close":
            await socket.close(code=4001, message=b"adieu")
        else:
            await socket.send_str(data)


async def upgrade(request):
    socket = web.WebSocketResponse(compress=SETTING != "off", **OPTIONS)
    await socket.prepare(request)
    await echo_on(socket)
    return socket


async def serve():
    runner = web.ServerRunner(web.Server(upgrade))
    await runner.setup()
    await web.SockSite(runner, listen()).start()
    await asyncio.Future()


async def connect():
    bits = {"off": 0, "on": 15, "narrow": 9}[SETTING]
    async with ClientSession() as session:
        await echo_on(await session.ws_connect(URL, compress=bits, **OPTIONS))


asyncio.run(serve() if ROLE == "server" else connect())
