"""Seeded mixes of options, parameters, fragments and pings, for the cases nobody thought of."""

import random

import pytest

from harness.deflate import DEFLATE
from harness.frames import binary, fragments, ping, text
from harness.peer import writing
from harness.streams import noise, prose


def random_extension(rng):
    chosen = [
        parameter
        for role in ("server", "client")
        for parameter in (
            f"{role}_no_context_takeover", f"{role}_max_window_bits={rng.randint(8, 15)}"
        )
        if rng.random() < 0.3
    ]
    return "; ".join([DEFLATE, *chosen]) if rng.random() < 0.8 else None


def random_message(rng):
    size, seed = int(2 ** rng.uniform(0, 14)) - 1, rng.randrange(3)
    return rng.choice([
        text(prose(size, seed)),
        text("é€🚀" * (size // 9)),
        binary(noise(size, seed)),
        binary(noise(size // 2, seed) + prose(size // 2, seed)),
    ])


def random_frames(rng, sender, message):
    carried = sender.as_agreed(message) if rng.random() < 0.8 else message
    cuts = sorted(rng.randint(0, len(carried.payload)) for _ in range(rng.choice([0, 0, 1, 5])))
    for frame in fragments(carried, *cuts):
        if rng.random() < 0.2:
            yield ping(noise(rng.randrange(126)))
        yield frame


@pytest.mark.parametrize("seed", range(12))
def test_random_traffic_arrives_intact(relay, seed):
    rng = random.Random(seed)
    client, server = relay(
        mode="recompress",
        offer=random_extension(rng),
        answer=random_extension(rng),
        level=rng.choice(["fast", "fast", 1, 9]),
        max_buffer=rng.choice([7, 200, "4k", "1m"]),
        min_size=rng.choice([0, 0, 300]),
        idle_release=rng.choice(["1ms", "30s"]),
    )
    for sender, receiver in [(client, server), (server, client)] * 2:
        messages = [random_message(rng) for _ in range(15)]
        frames = [frame for message in messages for frame in random_frames(rng, sender, message)]
        pings = [frame for frame in frames if frame.control]
        with writing(sender.wire, sender.encode(*frames)):
            arrived = receiver.receive(len(messages) + len(pings))
        assert [each for each in arrived if each.control] == pings
        assert [each for each in arrived if not each.control] == messages
