"""The delay that a proxy adds at a fixed rate, alone and beside a connection of huge messages."""

from statistics import quantiles

from findings import Findings, Table, figure

CONNECTIONS = 50
MESSAGES_A_SECOND = 2000
MESSAGES_A_TURN, MESSAGES_A_QUICK_TURN = 1000, 500
TURNS = 3
MIB = 1024 * 1024
NEIGHBOUR_MIB = 60


def _summary(turns):
    cuts = quantiles((delay / 1000 for turn in turns for delay in turn["delays_ns"]), n=100)
    moved = sum(turn["neighbour_bytes"] for turn in turns) / MIB
    seconds = sum(turn["wall_ns"] for turn in turns) / 1e9
    return {"median": cuts[49], "p99": cuts[98], "neighbour_mib_s": moved / seconds}


def _probe(setting, rigs, neighbour_mib):
    count = MESSAGES_A_QUICK_TURN if setting.quick else MESSAGES_A_TURN
    interval = 10**9 // MESSAGES_A_SECOND
    samples = setting.take_turns(
        rigs, lambda rig: rig.ask("latency", count, interval, neighbour_mib * MIB),
        1 if setting.quick else TURNS)
    return {rig.name: _summary(turns) for rig, turns in samples.items()}


def _table(feed, direct, alone, crowded):
    def added(delays):
        return [f"{delays[cut] - direct[cut]:,.0f}" for cut in ("median", "p99")]

    rows = [[name, *added(alone[name]), *added(delays), figure(delays["neighbour_mib_s"])]
            for name, delays in crowded.items()]
    return Table(
        f"Added latency in µs: {feed.name}, {MESSAGES_A_SECOND:,} messages a second over "
        f"{CONNECTIONS} connections, alone and beside one that moves {NEIGHBOUR_MIB} MiB messages. "
        f"Without a proxy the median is {direct['median']:,.0f} µs and the 99th percentile "
        f"{direct['p99']:,.0f} µs.",
        ["Proxy", "Median", "99th", "Median, neighbour", "99th, neighbour", "Neighbour MiB/s"],
        rows)


def measure(setting):
    setting.progress.task("latency: at a fixed rate, alone and beside huge messages")
    lineup = setting.lineup
    feed = setting.corpus.feeds[0]
    # The Node proxy has no backpressure, so the neighbour would pile up in its memory.
    tunnels = [other for other in lineup.others if not other.compresses]
    contenders = [None, lineup.nginx, *tunnels, lineup.passing, lineup.fast, lineup.level_6]
    with setting.rigs(contenders, feed, connections=CONNECTIONS) as rigs:
        direct, *proxied = rigs
        for rig in rigs:
            rig.open()
        for rig in proxied:
            rig.fill()
        alone = _probe(setting, rigs, 0)
        crowded = _probe(setting, proxied, NEIGHBOUR_MIB)
    return Findings([_table(feed, alone[direct.name], alone, crowded)], [],
                    {"alone": alone, "with_neighbour": crowded})
