"""Each real client and server talks to a scripted end: directly, and then through wspress."""

from dataclasses import dataclass, field
from typing import Callable

import pytest

from catalogue import LIBRARIES, PER_FRAME
from conversation import ENDINGS, assert_agreed, close_from_it, close_to_it, converse
from harness.deflate import DEFLATE

MODES = {
    frozenset(): "plain",
    frozenset({"client"}): "add",
    frozenset({"upstream"}): "strip",
    frozenset({"client", "upstream"}): "recompress",
}
PARAMETERS = {"narrow": "max_window_bits=9", "forgetful": "no_context_takeover"}


@dataclass(frozen=True)
class Route:
    """A way through wspress, by whether it compresses the real and the scripted end's legs."""
    real: bool = True
    scripted: bool = False
    options: dict = field(default_factory=dict)
    ending: Callable = close_to_it


ROUTES = {
    "default": Route(),
    "zlib_both_legs": Route(True, True, {"level": 6}, close_from_it),
    "small_buffer": Route(options={"max_buffer": "4k"}),
    "window_9": Route(options={"window_bits": 9}),
    "window_8": Route(options={"window_bits": 8}),
    "no_takeover": Route(options={"context_takeover": "off"}),
    "other_leg": Route(False, True, ending=close_from_it),
    "pass": Route(True, True, {"mode": "pass"}),
}


def routes_of(library, setting):
    if setting == "off":
        return ["other_leg"]
    if setting not in ("on", "deflate-frame"):
        return ["default"]
    return [name for name in ROUTES if name not in library.refuses]


def endings_of(library, setting):
    endings = [ending for ending in ENDINGS if ending not in library.omitted]
    return endings if setting == "on" or library.client == ("off",) else endings[:1]


def cases(role, argument, choices):
    return pytest.mark.parametrize(["name", "setting", argument], [
        (name, setting, choice) for name, library in LIBRARIES.items()
        for setting in getattr(library, role) for choice in choices(library, setting)])


def codec_of(setting):
    return setting if setting in PER_FRAME else None if setting == "off" else DEFLATE


def assert_answered(end, setting):
    answer = end.response.extensions or "none"
    assert answer.split(";")[0] == (codec_of(setting) or "none")
    assert PARAMETERS.get(setting, "") in answer


def options_of(route, real_leg, scripted_leg):
    compressed = {real_leg: route.real, scripted_leg: route.scripted}
    return {"mode": MODES[frozenset(filter(compressed.get, compressed))], **route.options}


def omitted_on(library, way):
    return library.omitted + (library.fails_directly if way in ("direct", "pass") else ())


def assert_logged(proxy, library, setting, route, real_leg, scripted_leg):
    line = proxy.closed_line()
    assert line["reason"] == "normal"
    assert_agreed(line, real_leg, codec_of(setting) if route.real else None, library.compresses)
    assert PARAMETERS.get(setting, "") in line[f"{real_leg}_codec"]
    if line["mode"] != "pass":
        assert_agreed(line, scripted_leg, DEFLATE if route.scripted else None)


@cases("client", "ending", endings_of)
def test_a_client_works_directly(stage, name, setting, ending):
    library, listener = LIBRARIES[name], stage.listener()
    client = stage.real_client(library, setting, listener.address)
    server = stage.scripted_server(listener)
    assert_answered(server, setting)
    converse(server, client, omitted_on(library, "direct"), ending)


@cases("server", "ending", endings_of)
def test_a_server_works_directly(stage, name, setting, ending):
    library = LIBRARIES[name]
    server, address = stage.real_server(library, setting)
    client = stage.scripted_client(address, codec_of(setting) or DEFLATE)
    assert_answered(client, setting)
    converse(client, server, omitted_on(library, "direct"), ending)


@cases("client", "way", routes_of)
def test_a_client_works_through_wspress(stage, name, setting, way):
    library, route, listener = LIBRARIES[name], ROUTES[way], stage.listener()
    proxy = stage.proxy(listener.url, always_compress="on" if library.declined else None,
                        **options_of(route, "client", "upstream"))
    client = stage.real_client(library, setting, proxy.address)
    converse(stage.scripted_server(listener), client, omitted_on(library, way), route.ending)
    assert_logged(proxy, library, setting, route, "client", "upstream")


@cases("server", "way", routes_of)
def test_a_server_works_through_wspress(stage, name, setting, way):
    library, route = LIBRARIES[name], ROUTES[way]
    server, address = stage.real_server(library, setting)
    proxy = stage.proxy(address, upstream_codecs="deflate-frame" if setting in PER_FRAME else None,
                        **options_of(route, "upstream", "client"))
    offer = codec_of(setting) if way == "pass" else DEFLATE
    client = stage.scripted_client(proxy.address, offer)
    converse(client, server, omitted_on(library, way), route.ending)
    assert_logged(proxy, library, setting, route, "upstream", "client")
