"""CPU time a message when adding compression to a feed, and when only passing it on."""

from findings import Findings, at_most

from .relaying import against_nginx, compare_contenders, cost_table


def _targets(lineup, feed, costs):
    goals = [
        ("adding compression, one at a time", lineup.fast, "single", 1.5),
        ("adding compression, in bursts", lineup.fast, "burst", 3),
        ("`pass` mode, one at a time", lineup.passing, "single", 1),
        ("`pass` mode, in bursts", lineup.passing, "burst", 1),
    ]
    return [at_most(f"CPU against nginx: {what}, {feed.name}",
                    against_nginx(costs, contender.name, load), limit)
            for what, contender, load, limit in goals]


def measure(setting):
    lineup = setting.lineup
    contenders = [lineup.nginx, lineup.passing, lineup.fast, lineup.level_6, *lineup.others]
    findings = Findings()
    for feed in setting.corpus.feeds:
        setting.progress.task(f"cpu: adding compression to {feed.name}")
        costs = compare_contenders(setting, contenders, feed, "add")
        findings.tables.append(cost_table(setting, "Server to client", feed, costs))
        findings.targets += _targets(lineup, feed, costs)
        findings.figures[feed.name] = costs
    return findings
