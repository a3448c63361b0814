"""What docs/security.md says of sizes: which settings keep a guess from showing in them."""

import base64

import pytest

from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import upgrade_request
from harness.pages import sample
from harness.peer import deliver
from harness.streams import noise, prose

SECRET, WRONG = (base64.b64encode(noise(30, seed)) for seed in (1, 2))
PADDING = prose(300)


def size_of_last(rig, payloads, target="/"):
    client, server = rig.connect(request=upgrade_request(DEFLATE, target))
    return len(deliver(server, client, [text(payload) for payload in payloads])[-1].payload)


def shows(rig, conversation, target="/"):
    """Whether the right guess gives a clearly smaller frame than a wrong one."""
    right, wrong = (size_of_last(rig, conversation(guess), target) for guess in (SECRET, WRONG))
    return right < wrong - 10


def apart(guess):
    return [PADDING + SECRET, PADDING + guess]


def together(guess):
    return [PADDING + SECRET + b" " + guess]


def after_a_short_secret(guess):
    return [b"token " * 5 + SECRET, PADDING + guess]


@pytest.mark.parametrize("level", ["fast", 6])
@pytest.mark.parametrize("options, expected", [
    ({}, [True, True, True]),
    ({"context_takeover": "off"}, [False, True, False]),
    ({"min_size": 200}, [True, True, False]),
    ({"mode": "plain"}, [False, False, False]),
])
def test_what_each_setting_hides(start_rig, level, options, expected):
    rig = start_rig(level=level, **options)
    assert [shows(rig, each) for each in (apart, together, after_a_short_secret)] == expected


@pytest.mark.parametrize("level", ["fast", 6])
def test_a_small_window_hides_only_what_lies_beyond_it(start_rig, level):
    rig = start_rig(level=level, window_bits=9)
    assert not shows(rig, lambda guess: [PADDING + SECRET, prose(600) + guess])
    assert shows(rig, lambda guess: [PADDING + SECRET, guess + PADDING])


def test_connections_share_no_history(rig):
    size_of_last(rig, [PADDING + SECRET])
    assert not shows(rig, lambda guess: [PADDING + guess])


def test_the_manuals_sample_leaves_one_route_uncompressed(start_sample):
    rig = start_sample(sample("security.md", "Compression with TLS", "ini"))
    assert shows(rig, together, "/quotes")
    assert not shows(rig, together, "/account/orders")
