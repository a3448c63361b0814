"""Two workers against one, and how evenly they share the connections."""

from dataclasses import replace
from statistics import median

from findings import Findings, Table, beside, figure
from rig import BURST, Cost

ROUNDS_A_TURN = 6


def _shares(rig, ticks_before):
    """Of the proxy's CPU time, for its busiest threads. All connections carry the same load."""
    spent = sorted((ticks - ticks_before.get(thread, 0)
                    for thread, ticks in rig.proxy.thread_ticks().items()), reverse=True)
    return [ticks / max(sum(spent), 1) for ticks in spent[:rig.contender.workers]]


def _load(setting, rigs):
    for rig in rigs:
        rig.open()
        rig.fill()
    before = {rig: rig.proxy.thread_ticks() for rig in rigs}
    samples = setting.take_turns(
        rigs, lambda rig: Cost(**rig.ask("unwatched", ROUNDS_A_TURN, BURST)))
    return {
        rig.contender.workers: {"per_second": median(cost.per_second for cost in costs),
                                "us": median(cost.cpu_us_each for cost in costs),
                                "shares": _shares(rig, before[rig])}
        for rig, costs in samples.items()
    }


def measure(setting):
    setting.progress.task("workers: two against one")
    cpus = setting.proxy_cpus | setting.driver_cpus
    setting = replace(setting, proxy_cpus=cpus, driver_cpus=cpus)
    feed = setting.corpus.feeds[-1]
    contenders = [setting.lineup.fast.with_options(workers=count) for count in (1, 2)]
    with setting.rigs(contenders, feed) as rigs:
        loads = _load(setting, rigs)
    rows = [[count, beside(load["per_second"], loads[1]["per_second"]), figure(load["us"]),
             " : ".join(f"{share:.0%}" for share in load["shares"])]
            for count, load in loads.items()]
    table = Table(
        f"wspress fast on {feed.name}, {setting.connections} connections, bursts of {BURST}. The "
        f"driver shares the machine's {len(cpus)} cores, so the rate is taken only while it sleeps "
        "and the workers clear a queued round.",
        ["Workers", "Messages a second", "CPU µs a message", "CPU by worker"], rows)
    return Findings([table], [], loads)
