"""CPU time a message, as several sections measure it."""

from statistics import median

from findings import Table, beside, percent
from rig import BURST

# Rounds in one turn, by burst size: a tenth of a second or so, long beside a timer tick.
ROUNDS = {1: 16, BURST: 4}
SLOW_CONTENDER_DIVISOR = 4
# On a shared host one such turn can be a quarter off, so there are more than in other sections.
REPEATS_FACTOR = 5


def cpu_a_message(setting, rigs, burst):
    """The median of each rig's turns, in microseconds."""
    def turn(rig):
        rounds = ROUNDS[burst] // (SLOW_CONTENDER_DIVISOR if rig.contender.slow else 1)
        return rig.rounds(rounds, burst).cpu_us_each

    samples = setting.take_turns(rigs, turn, REPEATS_FACTOR * setting.repeats)
    return {rig: median(turns) for rig, turns in samples.items()}


def compare(setting, rigs):
    """For each rig: CPU for `single` messages and in a `burst`, and bytes out over bytes in."""
    wire = {}
    # The slowest first, lest the others sit idle long enough to give their memory back.
    for rig in sorted(rigs, key=lambda rig: not rig.contender.slow):
        rig.open()
        rig.fill()
        wire[rig] = rig.rounds(1, BURST).wire_share
    single = cpu_a_message(setting, rigs, 1)
    burst = cpu_a_message(setting, rigs, BURST)
    return {rig: {"single": single[rig], "burst": burst[rig], "wire": wire[rig]} for rig in rigs}


def compare_contenders(setting, contenders, stream, flow):
    with setting.rigs(contenders, stream, flow) as rigs:
        return {rig.name: costs for rig, costs in compare(setting, rigs).items()}


def against_nginx(costs, name, load):
    return costs[name][load] / costs["nginx"][load]


def cost_table(setting, subject, stream, costs):
    caption = (f"{subject}: {stream.name} ({stream.mean_size:.0f} bytes a message), "
               f"{setting.connections} connections. CPU time a message in µs (and against nginx).")
    rows = [[name, *(beside(cost[load], costs["nginx"][load]) for load in ("single", "burst")),
             percent(cost["wire"])] for name, cost in costs.items()]
    return Table(caption, ["Proxy", "One at a time", f"Bursts of {BURST}", "Bytes out / in"], rows)
