"""Uvicorn, the usual server of FastAPI and Starlette."""

from uvicorn import Config, Server

from asgi import application
from common import SETTING, listen

config = Config(application, lifespan="off", ws_per_message_deflate=SETTING != "off",
                ws_ping_interval=None)
Server(config).run([listen()])
