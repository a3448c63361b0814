"""Messages that cannot be compressed, beside compressible ones of the same sizes."""

from findings import Findings, Table, at_most, figure, percent
from rig import BURST

from .relaying import compare


def measure(setting):
    setting.progress.task("incompressible: beside compressible messages of the same sizes")
    lineup = setting.lineup
    dense = setting.corpus.incompressible
    loose = setting.corpus.feeds[-1].cut_like(dense)
    with setting.rigs([lineup.nginx, lineup.fast], dense) as dense_rigs, \
            setting.rigs([lineup.fast], loose) as loose_rigs:
        costs = compare(setting, dense_rigs + loose_rigs)

    rows = [[rig.name, rig.stream.name, figure(cost["single"]), figure(cost["burst"]),
             percent(cost["wire"])] for rig, cost in costs.items()]
    table = Table(
        f"Incompressible and compressible messages of the same sizes ({dense.mean_size:,.0f} bytes "
        f"on average), {setting.connections} connections. CPU time a message in µs.",
        ["Proxy", "Messages", "One at a time", f"Bursts of {BURST}", "Bytes out / in"], rows,
        text_columns=2)
    on_dense, on_loose = costs[dense_rigs[-1]], costs[loose_rigs[-1]]
    targets = [
        at_most("Incompressible: bytes against plain", on_dense["wire"], 1, percent),
        at_most("Incompressible: CPU against compressible",
                on_dense["single"] / on_loose["single"], 1),
    ]
    return Findings([table], targets, {"incompressible": on_dense, "compressible": on_loose})
