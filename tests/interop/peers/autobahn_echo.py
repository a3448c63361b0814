"""Autobahn for Python, on asyncio."""

import asyncio

from autobahn.asyncio import websocket
from autobahn.websocket import compress

from common import FRAGMENT_SIZE, ROLE, SETTING, URL, listen

BROTLI = SETTING.startswith("brotli")
FORGETFUL = SETTING.endswith("forgetful")
BITS = 9 if SETTING == "narrow" else 0


class Echo:
    def onMessage(self, payload, binary):
        command = b"" if binary else payload
        if command == b"ping":
            self.sendPing(b"peer")
        elif command == b"close":
            self.sendClose(4001, "adieu")
        else:
            size = FRAGMENT_SIZE if command.startswith(b"split") else None
            self.sendMessage(payload, binary, fragmentSize=size)

    def onPong(self, payload):
        print("pong", payload.decode())

    def onClose(self, clean, code, reason):
        print("closed", code, reason)


class Client(Echo, websocket.WebSocketClientProtocol):
    pass


class Server(Echo, websocket.WebSocketServerProtocol):
    def onConnect(self, request):
        return "echo"


def accept_offer(offers):
    for offer in offers:
        if BROTLI:
            return compress.PerMessageBrotliOfferAccept(offer, FORGETFUL)
        return compress.PerMessageDeflateOfferAccept(
            offer,
            request_no_context_takeover=FORGETFUL,
            request_max_window_bits=BITS if offer.accept_max_window_bits else 0,
            no_context_takeover=FORGETFUL or None,
            window_bits=BITS or None,
        )


def offer_and_acceptor():
    if BROTLI:
        offer = compress.PerMessageBrotliOffer(request_no_context_takeover=FORGETFUL)
        return offer, compress.PerMessageBrotliResponseAccept
    offer = compress.PerMessageDeflateOffer(
        request_no_context_takeover=FORGETFUL, request_max_window_bits=BITS)
    return offer, compress.PerMessageDeflateResponseAccept


async def serve():
    factory = websocket.WebSocketServerFactory()
    factory.protocol = Server
    if SETTING != "off":
        factory.setProtocolOptions(perMessageCompressionAccept=accept_offer)
    await asyncio.get_running_loop().create_server(factory, sock=listen())


async def connect():
    factory = websocket.WebSocketClientFactory(URL, protocols=["echo"])
    factory.protocol = Client
    if SETTING != "off":
        offer, accept = offer_and_acceptor()
        factory.setProtocolOptions(
            perMessageCompressionOffers=[offer], perMessageCompressionAccept=accept)
    await asyncio.get_running_loop().create_connection(factory, factory.host, factory.port)


async def main():
    await (serve() if ROLE == "server" else connect())
    await asyncio.Future()


asyncio.run(main())
