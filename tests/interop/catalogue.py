"""The real peers, and what each can do."""

from dataclasses import dataclass
from typing import Callable

from conversation import (
    close_from_it, close_to_it, empty_messages, fragments_from_it, ping_amid_fragments,
    ping_amid_large_fragments, ping_from_it)
from programs import dotnet, firefox, go, java, native, node, python, runtime

JETTY_JARS = ["servlet-api", *(f"jetty9-{part}" for part in [
    "client", "http", "io", "server", "servlet", "util", "websocket-api", "websocket-client",
    "websocket-common", "websocket-server", "websocket-servlet"])]
NETTY_JARS = ["jctools-core", *(f"netty-{part}" for part in [
    "buffer", "codec", "codec-http", "common", "handler", "resolver", "transport"])]
TOMCAT_JARS = ["tomcat10-embed-core", "tomcat10-embed-websocket", "tomcat10-annotations-api"]

AUTOBAHN_WITH_BROTLI = ("python=3.11", "autobahn=25.12.2", "brotli-python")
NEW_PYTHON = ("python=3.12", "websockets=17.2", "aiohttp=3.14.5", "uvicorn=0.54.0", "wsproto=1.3.2",
              "eventlet=0.40.4")
OLD_PYTHON = ("python=3.7", "websockets=8.1", "eventlet=0.30.3")
WSPROTO = python("wsproto_echo.py", *NEW_PYTHON)
BUN = runtime("bun=1.3.11", "bun", "bun_echo.js")
DOTNET = ("dotnet-sdk=10.0.100", "dotnet-aspnetcore=10.0.0")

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
    fails_directly: tuple = ()  # steps that it fails when it compresses, but for wspress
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

    # From conda-forge
    "aiohttp_new": Library(python("aiohttp_echo.py", *NEW_PYTHON), (*SWITCH, "narrow"), SWITCH,
                           NO_FRAGMENTS, refuses=LEAST_WINDOW),
    "websockets_new": Library(python("websockets_echo.py", *NEW_PYTHON), TUNABLE, FORGETFUL,
                              refuses=LEAST_WINDOW),
    "websockets_old": Library(python("websockets_echo.py", *OLD_PYTHON), TUNABLE, FORGETFUL,
                              refuses=LEAST_WINDOW, fails_directly=(fragments_from_it,)),
    "wsproto_client": Library(WSPROTO, TUNABLE, refuses=LEAST_WINDOW),
    # Nothing in its answer tells it from servers that take a ping between compressed fragments.
    "wsproto_server": Library(WSPROTO, (), FORGETFUL, (ping_amid_large_fragments,), LEAST_WINDOW),
    "uvicorn": Library(python("uvicorn_echo.py", *NEW_PYTHON), (), SWITCH, ONLY_MESSAGES,
                       refuses=LEAST_WINDOW),
    "eventlet": Library(python("eventlet_echo.py", *NEW_PYTHON), (), ("on",),
                        (*ONLY_MESSAGES, close_to_it), refuses=LEAST_WINDOW),
    # It fails on a ping between any fragments, with compression or without.
    "dart": Library(runtime("dart-sdk=3.12.1", "dart", "dart_echo.dart"), TUNABLE, SWITCH,
                    ONLY_MESSAGES + PINGS_AMID),
    # Its client sends no reason with its Close.
    "bun_client": Library(BUN, ("on",), (), (*NO_FRAGMENTS, close_from_it), LEAST_WINDOW),
    "bun_server": Library(BUN, (), SWITCH, NO_FRAGMENTS),
    "deno": Library(runtime("deno=2.8.0", "deno run --allow-net=127.0.0.1", "deno_echo.mjs"),
                    ("off",), ("off",), ONLY_MESSAGES),
    "dotnet": Library(dotnet("DotnetEcho.cs", *DOTNET), TUNABLE, FORGETFUL, (ping_from_it,),
                      refuses=LEAST_WINDOW),
}
