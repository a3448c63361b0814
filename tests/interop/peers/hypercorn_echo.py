"""Hypercorn, a server on wsproto. Its applications see no close reasons."""

import asyncio

from hypercorn.asyncio import serve
from hypercorn.config import Config

from asgi import application
from common import listen

asyncio.run(serve(application, Config.from_mapping(bind=f"fd://{listen().detach()}")))
