"""The echo as an ASGI application, which sees no pings or fragments."""


async def application(scope, receive, send):
    while scope["type"] == "websocket":
        event = await receive()
        if event["type"] == "websocket.connect":
            await send({"type": "websocket.accept", "subprotocol": "echo"})
        elif event["type"] == "websocket.disconnect":
            print("closed", event["code"], event.get("reason"))
            return
        elif event.get("text") == "close":
            await send({"type": "websocket.close", "code": 4001, "reason": "adieu"})
        else:
            await send({**event, "type": "websocket.send"})
