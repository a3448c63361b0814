"""CPU time a message when the proxy inflates. The level plays no part in that."""

from findings import Findings, at_most

from .relaying import against_nginx, compare_contenders, cost_table

FLOWS = {"strip": "`strip` mode", "up": "client to server"}


def measure(setting):
    lineup = setting.lineup
    contenders = [lineup.nginx, lineup.fast, *lineup.others]
    feed = setting.corpus.feeds[0]
    findings = Findings()
    for flow, label in FLOWS.items():
        setting.progress.task(f"decompress: {label}")
        costs = compare_contenders(setting, contenders, feed, flow)
        findings.tables.append(cost_table(setting, f"Decompressing, {label}", feed, costs))
        findings.targets.append(at_most(f"CPU against nginx: decompressing, {label}",
                                        against_nginx(costs, lineup.fast.name, "single"), 1.5))
        findings.figures[flow] = costs
    return findings
