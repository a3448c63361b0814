"""Messages to send: seeded generated ones, and real streams if there is a folder of them.

The folder is streams/ under WSPRESS_SHARED, which defaults to ../shared beside the checkout.
"""

import base64
import functools
import json
import os
import random
from pathlib import Path

import pytest

from harness.frames import binary, text
from harness.proxy import CHECKOUT

FOLDER = Path(os.environ.get("WSPRESS_SHARED") or CHECKOUT.parent / "shared") / "streams"

# Each real stream's file, and the type of its messages.
REAL = {
    "ais_nmea": ("ais_nmea.txt", text),
    "bitflyer_snapshots": ("bitflyer_snapshots.txt", text),
    "bybit_book": ("bybit_book.txt", text),
    "cdp_events": ("cdp_events.txt", text),
    "coinbase_ticks": ("coinbase_ticks.txt", text),
    "huobi_gzipped": ("huobi_gzipped.b64", binary),
    "jma_quake_xml": ("jma_quake_xml.b64", text),
    "kraken_book": ("kraken_book.txt", text),
    "yjs_edits": ("yjs_edits.b64", binary),
}


def noise(size, seed=0):
    """Bytes that do not compress."""
    return random.Random(seed).randbytes(size)


def prose(size, seed=0):
    """ASCII that compresses to well under half."""
    choose = random.Random(seed).choices
    words = ["".join(choose("etaoinshrdlu", k=6)) for _ in range(50)]
    # Longer than any window, so that repeating it gives an encoder nothing for free.
    page = " ".join(choose(words, k=min(size // 6 + 1, 10_000))).encode() + b" "
    return (page * (size // len(page) + 1))[:size]


def ticks(count=1000):
    """A feed of small JSON messages, some with characters outside ASCII."""
    rng = random.Random(1)
    return [
        text(json.dumps({
            "type": "tick",
            "sequence": number,
            "market": rng.choice(["BTC-USD", "ETH-€", "金-円", "🚀-USD"]),
            "price": f"{rng.gauss(500, 3):.2f}",
            "side": rng.choice(["buy", "sell"]),
        }, ensure_ascii=False))
        for number in range(count)
    ]


def mixture(count=300):
    """Text and binary, compressible and not, from empty to twice the largest window."""
    rng = random.Random(2)
    sizes = [int(2 ** rng.uniform(0, 16)) - 1 for _ in range(count)]
    return [
        binary(noise(size, seed)) if seed % 4 == 0 else text(prose(size, seed % 3))
        for seed, size in enumerate(sizes)
    ]


GENERATED = {"generated_ticks": ticks, "generated_mixture": mixture}
NAMES = [*GENERATED, *REAL]
INCOMPRESSIBLE = {"huobi_gzipped"}


@functools.lru_cache(maxsize=None)
def load(name):
    """The stream's messages. Skips the test if it is a real one and the folder is absent."""
    if name in GENERATED:
        return GENERATED[name]()
    if not FOLDER.is_dir():
        pytest.skip(f"the real streams are not in {FOLDER} (set WSPRESS_SHARED)")
    file, kind = REAL[name]
    lines = (FOLDER / file).read_bytes().removesuffix(b"\n").split(b"\n")
    return [kind(base64.b64decode(line) if file.endswith(".b64") else line) for line in lines]
