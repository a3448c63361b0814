"""New connections a second: both handshakes, with and without a message between them."""

from statistics import median

from findings import Findings, Table, at_least, beside

CONNECTIONS_A_TURN, CONNECTIONS_A_SLOW_TURN = 1000, 250
KINDS = {0: "handshakes only", 1: "with one message"}


def _churn(setting, rigs, messages):
    def turn(rig):
        few = setting.quick or rig.contender.slow
        return rig.churn(CONNECTIONS_A_SLOW_TURN if few else CONNECTIONS_A_TURN, messages)

    for rig in rigs:
        turn(rig)  # allocators and compilers warm up
    return {
        rig.name: {"per_second": median(cost.per_second for cost in costs),
                   "us": median(cost.cpu_us_each for cost in costs)}
        for rig, costs in setting.take_turns(rigs, turn).items()
    }


def _table(kind, rates):
    rows = [[name, *(beside(rate[unit], rates["nginx"][unit]) for unit in ("per_second", "us"))]
            for name, rate in rates.items()]
    return Table(f"Connections opened and closed, {kind} (and against nginx).",
                 ["Proxy", "A second", "CPU µs a connection"], rows)


def measure(setting):
    setting.progress.task("connect: new connections a second")
    lineup = setting.lineup
    contenders = [lineup.nginx, lineup.fast, lineup.level_6, *lineup.others]
    with setting.rigs(contenders, setting.corpus.feeds[0]) as rigs:
        results = {kind: _churn(setting, rigs, messages) for messages, kind in KINDS.items()}
    targets = [at_least(f"New connections a second against nginx, {kind}",
                        rates[lineup.fast.name]["per_second"] / rates["nginx"]["per_second"], 1)
               for kind, rates in results.items()]
    return Findings([_table(kind, rates) for kind, rates in results.items()], targets, results)
