"""permessage-brotli with Autobahn for Python, whose extension it is."""

import pytest

from catalogue import AUTOBAHN_WITH_BROTLI, Library
from conversation import COMPRESSED_MAX, ENDINGS, assert_agreed, close_to_it, converse
from harness.brotli_peer import BROTLI, BROTLI_WITH_RESETS
from harness.deflate import DEFLATE
from programs import python

AUTOBAHN = Library(python("autobahn_echo.py", *AUTOBAHN_WITH_BROTLI))

each_way = pytest.mark.parametrize("compressed, options", [
    (False, {}), (True, {"level": 1}), (False, {"max_buffer": "4k"}),
], ids=["default", "both_legs", "small_buffer"])


def test_the_scripted_end_that_stands_for_autobahn_in_other_tests_talks_to_it(stage):
    server, address = stage.real_server(AUTOBAHN, "brotli-forgetful")
    client = stage.scripted_client(address, BROTLI_WITH_RESETS)
    assert client.response.extensions == BROTLI_WITH_RESETS
    converse(client, server, (), close_to_it)


@each_way
@pytest.mark.parametrize("setting", ["brotli", "brotli-forgetful"])
def test_a_client(stage, setting, compressed, options):
    listener = stage.listener()
    proxy = stage.proxy(listener.url, mode="recompress" if compressed else "add", **options)
    client = stage.real_client(AUTOBAHN, setting, proxy.address)
    converse(stage.scripted_server(listener), client, (), ENDINGS[compressed])

    line = proxy.closed_line()
    assert_agreed(line, "client", BROTLI)
    assert_agreed(line, "upstream", DEFLATE if compressed else None)


@each_way
def test_a_server(stage, compressed, options):
    server, address = stage.real_server(AUTOBAHN, "brotli-forgetful")
    proxy = stage.proxy(address, mode="recompress" if compressed else "strip",
                        upstream_codecs="brotli", **options)
    converse(stage.scripted_client(proxy.address), server, (), ENDINGS[compressed])

    line = proxy.closed_line()
    assert_agreed(line, "upstream", BROTLI)
    assert_agreed(line, "client", DEFLATE if compressed else None)


def test_a_server_that_keeps_its_decoder_is_sent_plain_messages(stage):
    server, address = stage.real_server(AUTOBAHN, "brotli")
    proxy = stage.proxy(address, mode="strip", upstream_codecs="brotli")
    converse(stage.scripted_client(proxy.address), server, (), close_to_it)

    line = proxy.closed_line()
    assert line["upstream_codec"].startswith(BROTLI)
    assert int(line["upstream_in"]) < COMPRESSED_MAX < int(line["upstream_out"])
