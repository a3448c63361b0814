"""The real peers, and what each can do."""

from dataclasses import dataclass
from typing import Callable

from conversation import (
    close_to_it, empty_messages, fragments_from_it, ping_amid_fragments, ping_amid_large_fragments,
    ping_from_it)
from programs import firefox, go, java, native, node, python

JETTY_JARS = ["servlet-api", *(f"jetty9-{part}" for part in [
    "client", "http", "io", "server", "servlet", "util", "websocket-api", "websocket-client",
    "websocket-common", "websocket-server", "websocket-servlet"])]
NETTY_JARS = ["jctools-core", *(f"netty-{part}" for part in [
    "buffer", "codec", "codec-http", "common", "handler", "resolver", "transport"])]
TOMCAT_JARS = ["tomcat10-embed-core", "tomcat10-embed-websocket", "tomcat10-annotations-api"]

SWITCH = ("off", "on")
FORGETFUL = (*SWITCH, "forgetful")
TUNABLE = (*FORGETFUL, "narrow")
PER_FRAME = ("deflate-frame", "x-webkit-deflate-frame")

NO_FRAGMENTS = (fragments_from_it,)
ONLY_MESSAGES = (fragments_from_it, ping_from_it)
PINGS_AMID = (ping_amid_fragments, ping_amid_large_fragments)

LEAST_WINDOW = ("window_8",)
ANY_WINDOW = ("window_8", "window_9")


@dataclass(frozen=True)
class Library:
    command: Callable
    client: tuple = ()  # its settings in that role
    server: tuple = ()
    omitted: tuple = ()  # steps of a conversation that it cannot take
    refuses: tuple = ()  # routes whose parameters it does not accept
    fails_directly: tuple = ()  # steps that it fails as a compressing client, but for wspress
    declined: bool = False  # wspress compresses for its client only with always-compress
    compresses: bool = True


LIBRARIES = {
    "firefox": Library(firefox, ("on",), (), ONLY_MESSAGES),
    "autobahn": Library(python("autobahn_echo.py"), TUNABLE, FORGETFUL, refuses=LEAST_WINDOW),
    "aiohttp": Library(python("aiohttp_echo.py"), (*SWITCH, "narrow"), SWITCH, NO_FRAGMENTS,
                       refuses=LEAST_WINDOW),
    "tornado": Library(python("tornado_echo.py"), SWITCH, SWITCH, NO_FRAGMENTS,
                       refuses=LEAST_WINDOW),
    "wsproto": Library(python("wsproto_echo.py"), TUNABLE, FORGETFUL, refuses=LEAST_WINDOW),
    "hypercorn": Library(python("hypercorn_echo.py"), (), ("on",), (*ONLY_MESSAGES, close_to_it),
                         refuses=LEAST_WINDOW),
    "websocket_client": Library(python("websocket_client_echo.py"), ("off",)),
    "libsoup": Library(python("soup_echo.py"), SWITCH, SWITCH, ONLY_MESSAGES),
    # It aborts when it has to compress an empty message, and its client hangs on a plain one.
    "libwebsockets": Library(native("cc", "libwebsockets_echo.c", "-lwebsockets"), TUNABLE, SWITCH,
                             (empty_messages,), fails_directly=PINGS_AMID, declined=True),
    "beast": Library(native("c++", "beast_echo.cpp", "-pthread"), TUNABLE, FORGETFUL),
    "gorilla": Library(go("gorilla_echo.go"), SWITCH, SWITCH),
    "nhooyr": Library(go("nhooyr_echo.go"), FORGETFUL, FORGETFUL, refuses=ANY_WINDOW),
    "undici": Library(node("undici_echo.js"), ("on",), (), ONLY_MESSAGES, compresses=False),
    "faye": Library(node("faye_echo.js"), TUNABLE, FORGETFUL, NO_FRAGMENTS),
    "jdk": Library(java("JdkEcho"), ("off",), (), NO_FRAGMENTS),
    "jetty": Library(java("JettyEcho", JETTY_JARS), FORGETFUL + PER_FRAME, SWITCH + PER_FRAME),
    "netty": Library(java("NettyEcho", NETTY_JARS), FORGETFUL + PER_FRAME,
                     (*SWITCH, "deflate-frame"), refuses=(*ANY_WINDOW, "no_takeover")),
    "tomcat": Library(java("TomcatEcho", TOMCAT_JARS), SWITCH, ("on",), refuses=ANY_WINDOW),
}
