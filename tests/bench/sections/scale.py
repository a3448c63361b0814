"""How CPU time and memory change with ten times the connections."""

from statistics import median

from findings import Findings, Table, at_most, figure, times

MANY, MANY_QUICK = 9000, 2000
FACTOR = 10
# What still counts as flat.
MEMORY_GROWTH_MAX = 1.1


def _load(setting, rigs, many):
    """Every turn has the same number of messages, and every connection the same history."""
    memory = {}
    for rig in sorted(rigs, key=lambda rig: -rig.connections):
        rig.open()
        rig.fill()
        memory[rig] = rig.kib_a_connection()
    turns = setting.take_turns(
        rigs, lambda rig: rig.rounds(2 * many // rig.connections, 1).cpu_us_each)
    return {rig: {"us": median(turns[rig]), "kib": memory[rig]} for rig in rigs}


def _row(name, few, many):
    return [name, *(cell for unit in ("us", "kib") for cell in
                    (figure(few[unit]), figure(many[unit]), times(many[unit] / few[unit])))]


def measure(setting):
    lineup = setting.lineup
    wanted = MANY_QUICK if setting.quick else MANY
    many = min(wanted, setting.most_connections)
    few = many // FACTOR
    setting.progress.task(f"scale: {few:,} against {many:,} connections")
    feed = setting.corpus.feeds[0]
    contenders = [lineup.nginx, lineup.fast]
    with setting.rigs(contenders, feed, connections=few) as few_rigs, \
            setting.rigs(contenders, feed, connections=many) as many_rigs:
        loads = _load(setting, few_rigs + many_rigs, many)
    pairs = {small.name: (loads[small], loads[large]) for small, large in zip(few_rigs, many_rigs)}

    def growth(contender, unit):
        small, large = pairs[contender.name]
        return large[unit] / small[unit]

    caption = f"CPU time a message, one at a time, and resident memory a connection: {feed.name}."
    if many < wanted:
        caption += f" Scaled down from {wanted:,} connections to fit the limit on open files."
    header = ["Proxy", *(cell for unit in ("µs", "KiB") for cell in
                         (f"{unit} at {few:,}", f"{unit} at {many:,}", "Growth"))]
    span = f"From {few:,} to {many:,} connections"
    return Findings(
        [Table(caption, header, [_row(name, *pair) for name, pair in pairs.items()])],
        [at_most(f"{span}: memory a connection", growth(lineup.fast, "kib"), MEMORY_GROWTH_MAX),
         at_most(f"{span}: growth of CPU against nginx's",
                 growth(lineup.fast, "us") / growth(lineup.nginx, "us"), 1.3)],
        {"connections": many, "feed": feed.name, "loads": pairs})
