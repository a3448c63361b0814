"""Hypercorn, a server on wsproto. Its applications see no pings, fragments or close reasons."""

import asyncio

from hypercorn.asyncio import serve
from hypercorn.config import Config

from common import listen


async def application(scope, receive, send):
    while scope["type"] == "websocket":
        event = await receive()
        if event["type"] == "websocket.connect":
            await send({"type": "websocket.accept", "subprotocol": "echo"})
        elif event["type"] == "websocket.disconnect":
            return
        elif event["text"] == "close":
            await send({"type": "websocket.close", "code": 4001, "reason": "adieu"})
        else:
            await send({**event, "type": "websocket.send"})


asyncio.run(serve(application, Config.from_mapping(bind=f"fd://{listen().detach()}")))
