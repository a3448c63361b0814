"""permessage-deflate offers and answers (RFC 7692 section 7.1), with the proxy in each role."""

import pytest

from harness.deflate import DEFLATE, parameters
from harness.frames import binary
from harness.heads import EXTENSIONS, upgrade_request, upgrade_response
from harness.peer import deliver
from harness.rig import error_line
from harness.streams import noise, ticks

NO_TAKEOVER = {"server_no_context_takeover": True, "client_no_context_takeover": True}

INVALID_PARAMETERS = [
    "server_max_window_bits=7",
    "server_max_window_bits=16",
    "server_max_window_bits=010",
    "server_max_window_bits=ten",
    "server_max_window_bits=4294967306",
    'server_max_window_bits=""',
    "server_max_window_bits",
    "client_max_window_bits=7",
    "client_max_window_bits=16",
    "client_max_window_bits=010",
    "server_no_context_takeover=1",
    "client_no_context_takeover=1",
    "server_max_window_bits=10; server_max_window_bits=10",
    "client_no_context_takeover; client_no_context_takeover",
    "use_y",
]


def agreed(client):
    return parameters(client.response.extensions)


def assert_talking(client, server):
    deliver(client, server, ticks(20))
    deliver(server, client, ticks(20))


def test_a_bare_offer_gets_a_bare_answer(relay):
    client, server = relay(offer=DEFLATE)
    assert client.response.extensions == DEFLATE
    assert_talking(client, server)


def test_a_valueless_client_window_is_never_echoed_without_a_value(relay):
    client, _ = relay(offer=f"{DEFLATE}; client_max_window_bits")
    assert agreed(client) in ({}, {"client_max_window_bits": 15})


def test_client_max_window_bits_is_sent_only_if_offered(start_rig):
    rig = start_rig(window_bits=10)
    client, _ = rig.connect(DEFLATE)
    assert agreed(client) == {"server_max_window_bits": 10}
    client, _ = rig.connect(f"{DEFLATE}; client_max_window_bits")
    assert agreed(client) == {"server_max_window_bits": 10, "client_max_window_bits": 10}


def test_a_client_that_cannot_be_limited_may_use_the_full_window(relay):
    client, server = relay(offer=DEFLATE, window_bits=9)
    deliver(client, server, [binary(noise(30_000))] * 2)


def test_both_no_context_takeover_flags_are_echoed(relay):
    client, server = relay(offer="; ".join([DEFLATE, *NO_TAKEOVER]))
    assert agreed(client) == NO_TAKEOVER
    assert_talking(client, server)


@pytest.mark.parametrize("flag", NO_TAKEOVER)
def test_one_no_context_takeover_flag_is_echoed_alone(relay, flag):
    client, _ = relay(offer=f"{DEFLATE}; {flag}")
    assert agreed(client) == {flag: True}


@pytest.mark.parametrize("name", ["server_max_window_bits", "client_max_window_bits"])
def test_an_offered_window_is_echoed(rig, name):
    for bits in range(8, 16):
        client, _ = rig.connect(f"{DEFLATE}; {name}={bits}")
        assert agreed(client) == {name: bits}


def test_window_bits_is_an_upper_limit(relay):
    offer = f"{DEFLATE}; server_max_window_bits=9; client_max_window_bits=14"
    client, _ = relay(offer=offer, window_bits=12)
    assert agreed(client) == {"server_max_window_bits": 9, "client_max_window_bits": 12}


def test_context_takeover_off_answers_with_both_flags(relay):
    client, server = relay(offer=DEFLATE, context_takeover="off")
    assert agreed(client) == NO_TAKEOVER
    assert_talking(client, server)


def test_the_first_of_the_offers_in_the_rfc_is_taken(relay):
    preferred = f"{DEFLATE}; client_max_window_bits; server_max_window_bits=10"
    client, server = relay(offer=f"{preferred}, {DEFLATE}; client_max_window_bits")
    assert agreed(client)["server_max_window_bits"] == 10
    assert_talking(client, server)


@pytest.mark.parametrize("offer", [
    f'{DEFLATE}; server_max_window_bits="10"',
    f'{DEFLATE}; server_max_window_bits="1\\0"',
    f"{DEFLATE};server_max_window_bits=10",
    f"{DEFLATE} \t;  server_max_window_bits = 10 ",
    f", {DEFLATE}; server_max_window_bits=10 , ,",
    f'permessage-foo; x="a, {DEFLATE}; b", {DEFLATE}; server_max_window_bits=10',
])
def test_values_may_be_quoted_or_spaced(relay, offer):
    client, _ = relay(offer=offer)
    assert agreed(client) == {"server_max_window_bits": 10}


def test_offers_may_come_on_several_header_lines(relay):
    client, server = relay(request=upgrade_request(headers=[
        (EXTENSIONS, "permessage-foo"),
        (EXTENSIONS.lower(), f"{DEFLATE}; use_y"),
        ("Cookie", "between=them"),
        (EXTENSIONS.upper(), f"{DEFLATE}; server_max_window_bits=11, permessage-bar"),
    ]))
    assert agreed(client) == {"server_max_window_bits": 11}
    assert server.request.extensions == "permessage-foo, permessage-bar"


@pytest.mark.parametrize("invalid", INVALID_PARAMETERS)
def test_an_invalid_offer_is_declined_and_the_next_is_tried(rig, invalid):
    client, _ = rig.connect(f"{DEFLATE}; {invalid}, {DEFLATE}; server_max_window_bits=11")
    assert agreed(client) == {"server_max_window_bits": 11}

    client, server = rig.connect(f"{DEFLATE}; {invalid}")
    assert (client.response.extensions, server.request.extensions) == (None, None)
    assert_talking(client, server)


@pytest.mark.parametrize("mode, answer", [("plain", None), ("plain", ""), ("strip", DEFLATE)])
def test_an_empty_extensions_header_is_left_out(relay, mode, answer):
    client, server = relay(mode=mode, offer=DEFLATE, answer=answer)
    assert client.response.extensions is None
    assert server.request.extensions != ""


def test_the_codec_lists_accept_deflate(relay):
    client, server = relay(
        mode="recompress", offer=DEFLATE, answer=DEFLATE,
        client_codecs="deflate", upstream_codecs="deflate",
    )
    assert (client.response.extensions, server.request.extensions) == (DEFLATE, DEFLATE)


@pytest.mark.parametrize("mode", ["strip", "recompress"])
def test_the_offer_upstream_is_bare_by_default(relay, mode):
    offer = f"{DEFLATE}; client_max_window_bits; server_no_context_takeover"
    _, server = relay(mode=mode, offer=offer)
    assert server.request.extensions == DEFLATE


def test_a_valueless_client_window_in_an_answer_means_15(relay):
    client, server = relay(mode="strip", answer=f"{DEFLATE}; client_max_window_bits")
    # Only the largest window reaches from the second copy back to the first.
    (frame,) = deliver(client, server, [binary(noise(20_000) * 2)])
    assert len(frame.payload) < 30_000


@pytest.mark.parametrize("answer", [
    *(f"{DEFLATE}; {invalid}" for invalid in INVALID_PARAMETERS),
    f"{DEFLATE}, {DEFLATE}",
    f'{DEFLATE}; server_max_window_bits="10',
])
def test_an_invalid_answer_gives_502(start_rig, answer):
    client, server, request = start_rig(mode="strip").send_request(upgrade_request())
    server.write(upgrade_response(request, answer))
    assert "extension" in error_line(client, 502).lower()


def test_the_two_legs_may_agree_on_different_parameters(relay):
    client, server = relay(
        mode="recompress",
        offer=f"{DEFLATE}; server_max_window_bits=9",
        answer=f"{DEFLATE}; client_no_context_takeover; server_max_window_bits=14",
    )
    assert agreed(client) == {"server_max_window_bits": 9}
    deliver(server, client, ticks(200))
    deliver(client, server, ticks(200))
