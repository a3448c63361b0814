"""Headless Chromium gets compression from a server that has none."""

import os

import pytest

from harness import MIB, streams
from harness.brotli_peer import shared_brotli
from harness.deflate import DEFLATE
from harness.frames import binary, close, payload_size, ping, pong, text
from harness.link import Link, dictionary_from
from harness.peer import writing
from harness.process import Process
from harness.programs import chromium

WHOLE_STREAMS = os.environ.get("WSPRESS_WHOLE_STREAMS") == "1"


def assert_echoed(server, messages):
    with writing(server.wire, server.encode(*messages)):
        server.expect(*messages)


@pytest.fixture
def browse(tmp_path, socket_folder):
    """browse(rig) points a page that echoes at the rig, and returns the server it reaches."""
    browsers = []

    def start(rig):
        command = chromium("echo.html", f"ws://{rig.proxy.address}/feed", tmp_path)
        # Chromium leaves a Unix socket behind in its temporary folder.
        browsers.append(Process(command, env={**os.environ, "TMPDIR": str(socket_folder)}))
        server = rig.serve()
        assert server.request.extensions is None
        assert server.receive_message().payload.decode().startswith(DEFLATE)
        return server

    yield start
    for browser in browsers:
        browser.close()


def test_chromium_receives_a_market_feed_compressed_and_sends_it_back(rig, browse):
    messages = streams.load("coinbase_ticks")
    server = browse(rig)
    assert_echoed(server, messages)
    server.send(ping(b"there?"), close(4000, b"done"))
    server.expect(pong(b"there?"), close(4000, b"done"))
    server.wire.close()

    line = rig.proxy.closed_line()
    assert int(line["client_out"]) < payload_size(messages) / 3
    assert int(line["client_in"]) < payload_size(messages) / 2


def test_chromium_takes_a_small_window_and_messages_of_every_size(start_rig, browse):
    rig = start_rig(window_bits=9)
    server = browse(rig)
    large = [text(streams.prose(3 * MIB)), binary(streams.noise(2 * MIB))]
    messages = [*streams.mixture(100), *large, *streams.ticks(100)]
    assert_echoed(server, messages)
    server.wire.close()
    assert int(rig.proxy.closed_line()["client_out"]) < 0.9 * payload_size(messages)


@pytest.mark.parametrize("takeover", ["on", "off"])
def test_chromium_gets_every_stream_unchanged_through_a_smaller_link(
        launch, closing, browse, tmp_path, takeover):
    loaded = [streams.load(name) for name in streams.REAL]
    dictionary = b"".join(dictionary_from(stream[:len(stream) // 2]) for stream in loaded)
    messages = [message for stream in loaded
                for message in (stream if WHOLE_STREAMS else stream[len(stream) // 2:][:100])]
    link = Link(launch, closing, tmp_path, dictionary, [f"context-takeover = {takeover}"])
    server = browse(link)
    assert_echoed(server, messages)
    server.wire.close()

    line = link.proxy.closed_line()
    assert line["upstream_codec"].startswith(shared_brotli(dictionary))
    for on_link, as_deflate in ("upstream_in", "client_out"), ("upstream_out", "client_in"):
        assert int(line[on_link]) < payload_size(messages) / 2
        assert takeover == "on" or int(line[on_link]) < 0.8 * int(line[as_deflate])
