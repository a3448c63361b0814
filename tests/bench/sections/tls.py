"""CPU time and memory when adding compression behind TLS, beside nginx terminating TLS."""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from errors import BenchError
from findings import Findings, at_most, figure

from .relaying import against_nginx, compare, cost_table


def _make_certificate(folder):
    """One file, with a self-signed certificate and its key."""
    made = subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=127.0.0.1", "-keyout", "-"], capture_output=True, text=True)
    if made.returncode != 0:
        raise BenchError(f"openssl could not make a certificate:\n{made.stderr}")
    path = folder / "certificate.pem"
    path.write_text(made.stdout)
    return path


def _compare(setting, contenders, feed):
    with setting.rigs(contenders, feed) as rigs:
        for rig in rigs:
            rig.ask("tls")
        return {rig.name: {**costs, "busy_kib": rig.kib_a_connection()}
                for rig, costs in compare(setting, rigs).items()}


def _table(setting, feed, costs):
    table = cost_table(setting, "Server to client, over TLS", feed, costs)
    rows = [[*row, figure(cost["busy_kib"])] for row, cost in zip(table.rows, costs.values())]
    return replace(table, header=[*table.header, "KiB a busy connection"], rows=rows)


def measure(setting):
    lineup = setting.lineup
    findings = Findings()
    with tempfile.TemporaryDirectory(prefix="tls-", dir=setting.results) as folder:
        certificate = _make_certificate(Path(folder))
        contenders = [
            replace(lineup.nginx, certificate=certificate),
            *(each.with_options("--tls-cert", certificate)
              for each in (lineup.passing, lineup.fast)),
        ]
        for feed in setting.corpus.feeds:
            setting.progress.task(f"tls: adding compression to {feed.name}")
            costs = findings.figures[feed.name] = _compare(setting, contenders, feed)
            findings.tables.append(_table(setting, feed, costs))
            findings.targets.append(at_most(
                f"CPU against nginx: compression and TLS, one at a time, {feed.name}",
                against_nginx(costs, lineup.fast.name, "single"), 1.5))
    return findings
