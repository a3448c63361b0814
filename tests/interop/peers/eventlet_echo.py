"""eventlet, a server under Flask-SocketIO. Its applications see no pings, fragments or closes."""

from eventlet import websocket, wsgi
from eventlet.greenio import GreenSocket

from common import listen


@websocket.WebSocketWSGI.configured(supported_protocols=["echo"])
def application(socket):
    for message in iter(socket.wait, None):
        if message == "close":
            socket.close((4001, "adieu"))
            return
        socket.send(message)


wsgi.server(GreenSocket(listen()), application)
