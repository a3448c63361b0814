"""Which leg each mode compresses, and when the relay becomes a byte tunnel."""

import pytest

from harness.deflate import DEFLATE
from harness.frames import RSV2, RSV3, TEXT, Frame, text
from harness.heads import upgrade_request, upgrade_response
from harness.peer import deliver
from harness.rig import error_line
from harness.streams import noise, ticks

UNKNOWN = "x-multiplex; channels=4"


def assert_tunnel(client, server):
    """Masks, reserved bits and bytes that are no frame at all pass untouched."""
    for sender, receiver in (client, server), (server, client):
        data = sender.encode(text("hello " * 50), Frame(TEXT, b"\xff", rsv=RSV2 | RSV3))
        data += noise(1000)
        sender.wire.write(data)
        assert receiver.wire.read(len(data)) == data


@pytest.mark.parametrize("mode, client_offers, server_is_offered, server_accepts, client_gets", [
    (None, DEFLATE, None, None, DEFLATE),
    ("add", DEFLATE, None, None, DEFLATE),
    ("add", None, None, None, None),
    ("strip", DEFLATE, DEFLATE, DEFLATE, None),
    ("strip", None, DEFLATE, DEFLATE, None),
    ("strip", None, DEFLATE, None, None),
    ("recompress", DEFLATE, DEFLATE, DEFLATE, DEFLATE),
    ("recompress", DEFLATE, DEFLATE, None, DEFLATE),
    ("recompress", None, DEFLATE, DEFLATE, None),
    ("recompress", None, DEFLATE, None, None),
    ("plain", DEFLATE, None, None, None),
    ("pass", DEFLATE, DEFLATE, DEFLATE, DEFLATE),
    ("pass", DEFLATE, DEFLATE, None, None),
    ("pass", None, None, None, None),
])
def test_mode_decides_each_leg(
    relay, mode, client_offers, server_is_offered, server_accepts, client_gets
):
    client, server = relay(mode=mode, offer=client_offers, answer=server_accepts)
    assert server.request.extensions == server_is_offered
    assert client.response.extensions == client_gets
    assert deliver(server, client, ticks(5))[-1].compressed == bool(client_gets)
    assert deliver(client, server, ticks(5))[-1].compressed == bool(server_accepts)


def test_pass_leaves_the_negotiation_and_the_bytes_alone(relay):
    offer = f"{DEFLATE};  client_max_window_bits, {UNKNOWN}"
    answer = f"{DEFLATE};client_max_window_bits=9"
    client, server = relay(mode="pass", offer=offer, answer=answer)
    assert (server.request.extensions, client.response.extensions) == (offer, answer)
    for sender, receiver in (client, server), (server, client):
        data = sender.encode(*sender.compressed_fragments("hello " * 50, 3), text("plain " * 50))
        sender.wire.write(data)
        assert receiver.wire.read(len(data)) == data


@pytest.mark.parametrize("mode, client_gets", [("add", DEFLATE), ("plain", None)])
def test_an_unknown_extension_is_offered_on_and_may_be_declined(relay, mode, client_gets):
    client, server = relay(mode=mode, offer=f"{DEFLATE}, {UNKNOWN}")
    assert server.request.extensions == UNKNOWN
    assert client.response.extensions == client_gets
    assert deliver(server, client, ticks(5))[-1].compressed == bool(client_gets)


@pytest.mark.parametrize("mode", ["add", "plain", "pass"])
def test_an_accepted_unknown_extension_makes_a_tunnel(relay, mode):
    client, server = relay(mode=mode, offer=f"{UNKNOWN}, {DEFLATE}", answer=UNKNOWN)
    assert client.response.extensions == UNKNOWN
    assert_tunnel(client, server)


@pytest.mark.parametrize("mode", ["strip", "recompress"])
def test_an_unknown_extension_is_left_out_where_the_upstream_leg_is_compressed(relay, mode):
    _, server = relay(mode=mode, offer=f"{UNKNOWN}, {DEFLATE}")
    assert server.request.extensions == DEFLATE


@pytest.mark.parametrize("mode, client_gets", [("add", DEFLATE), ("plain", None)])
def test_a_server_that_answers_without_reading_the_offer_still_works(relay, mode, client_gets):
    client, server = relay(mode=mode, offer=DEFLATE, answer=DEFLATE)
    assert (server.request.extensions, client.response.extensions) == (None, client_gets)
    deliver(server, client, ticks(5))
    deliver(client, server, ticks(5))


@pytest.mark.parametrize("mode, offer, answer", [
    ("add", None, UNKNOWN),
    ("add", None, DEFLATE),
    ("add", UNKNOWN, "x-other"),
    ("plain", None, DEFLATE),
    ("strip", UNKNOWN, UNKNOWN),
    ("recompress", f"{DEFLATE}, {UNKNOWN}", f"{DEFLATE}, {UNKNOWN}"),
])
def test_an_extension_the_server_was_not_offered_gives_502(start_rig, mode, offer, answer):
    client, server, request = start_rig(mode=mode).send_request(upgrade_request(offer))
    server.write(upgrade_response(request, answer))
    assert "extension" in error_line(client, 502).lower()
