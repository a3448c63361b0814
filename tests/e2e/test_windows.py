"""The proxy's encoders keep to the agreed window and takeover; its decoder keeps enough."""

import pytest

from harness.deflate import DEFLATE
from harness.frames import binary, payload_size, text
from harness.peer import deliver
from harness.streams import noise, prose, ticks

every_window = pytest.mark.parametrize("bits", range(8, 16))
either_encoder = pytest.mark.parametrize("level", ["fast", 6])


def repeats_around(bits):
    """Messages that tempt an encoder to reach just too far, inside a message and across two."""
    messages = ticks(20)
    for distance in (1 << bits) - 1, 1 << bits, (1 << bits) + 1:
        mark = noise(32, seed=distance)
        period = mark + prose(distance - len(mark))
        messages += [binary(period + mark + prose(100)), binary(period), binary(period[:200])]
    return messages


@either_encoder
@every_window
def test_a_window_offered_by_the_client_is_honoured(relay, bits, level):
    offer = f"{DEFLATE}; server_max_window_bits={bits}; client_max_window_bits={bits}"
    client, server = relay(offer=offer, level=level)
    messages = repeats_around(bits)
    assert payload_size(deliver(server, client, messages)) < 0.9 * payload_size(messages)
    deliver(client, server, messages)


@either_encoder
@every_window
def test_a_window_set_by_the_server_is_honoured(relay, bits, level):
    answer = f"{DEFLATE}; server_max_window_bits={bits}; client_max_window_bits={bits}"
    # With a limit of its own the proxy offers the parameter, so the server may answer with it.
    client, server = relay(mode="strip", answer=answer, level=level, window_bits=max(bits, 14))
    messages = repeats_around(bits)
    assert payload_size(deliver(client, server, messages)) < 0.9 * payload_size(messages)
    deliver(server, client, messages)


def test_a_server_may_limit_its_own_window_unasked(relay):
    client, server = relay(mode="strip", answer=f"{DEFLATE}; server_max_window_bits=9")
    deliver(server, client, repeats_around(9))


@either_encoder
def test_context_takeover_makes_a_repeated_message_tiny(pipe, level):
    sender, receiver, _ = pipe(deflating=True, level=level)
    first, second = deliver(sender, receiver, [text(prose(500))] * 2)
    assert len(second.payload) < len(first.payload) / 4


@either_encoder
def test_no_context_takeover_is_honoured_toward_the_client(relay, level):
    client, server = relay(offer=f"{DEFLATE}; server_no_context_takeover", level=level)
    assert all(frame.compressed for frame in deliver(server, client, [text(prose(500))] * 3))
    deliver(client, server, ticks(20))


@either_encoder
def test_no_context_takeover_is_honoured_toward_the_server(relay, level):
    answer = f"{DEFLATE}; client_no_context_takeover"
    client, server = relay(mode="strip", answer=answer, level=level)
    assert all(frame.compressed for frame in deliver(client, server, [text(prose(500))] * 3))
    deliver(server, client, ticks(20))
