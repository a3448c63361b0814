"""Seeded stand-ins for recorded streams."""

import json
import random

SYMBOLS = ["AAA-USD", "BBB-USD", "CCC-EUR", "DDD-USD", "EEE-GBP", "FFF-USD"]


def _compact(value):
    return json.dumps(value, separators=(",", ":")).encode()


def _market(seed):
    """Yields a symbol, its wandering price and the time in microseconds, without end."""
    chance = random.Random(seed)
    prices = {symbol: chance.uniform(5, 5000) for symbol in SYMBOLS}
    time = 1_700_000_000_000_000
    while True:
        symbol = chance.choice(SYMBOLS)
        prices[symbol] *= 1 + chance.gauss(0, 0.0002)
        time += int(chance.expovariate(1 / 20_000))
        yield symbol, prices[symbol], time


def ticks():
    chance = random.Random(1)
    return [
        _compact({
            "type": "ticker", "instrument": symbol, "side": chance.choice(["buy", "sell"]),
            "price": f"{price:.2f}", "size": f"{chance.expovariate(0.5):.4f}",
            "sequence": 48_000_000 + number, "time": time,
        })
        for number, (symbol, price, time) in zip(range(10_000), _market(2))
    ]


def order_book():
    chance = random.Random(3)

    def level(symbol, price):
        step = chance.randint(-25, 25)
        return {
            "instrument": symbol, "price": f"{round(price, 1) + step / 10:.2f}",
            "side": "ask" if step > 0 else "bid", "size": chance.randint(1, 900) * 10,
        }

    return [
        _compact({
            "channel": f"book.{symbol}", "type": "delta", "sequence": 9_000_000 + number,
            "levels": [level(symbol, price) for _ in range(chance.randint(1, 15))], "time": time,
        })
        for number, (symbol, price, time) in zip(range(3_000), _market(4))
    ]


def noise():
    chance = random.Random(5)
    return [chance.randbytes(chance.randint(400, 2_000)) for _ in range(500)]
