"""The project's encoder beside zlib and ISA-L, without a network."""

import json
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean

from errors import BenchError
from findings import Findings, Table, at_least, at_most, figure, percent, times

FAST, ZLIB_1, ZLIB_6 = "wspress fast", "zlib 1", "zlib 6"
# A stream counts as compressible if zlib 6 leaves less than this of it.
COMPRESSIBLE_SHARE = 0.9


def run_on_stream(setting, program, stream, repeats):
    """Runs one of the programs that take a packed stream, and returns what it prints."""
    setting.progress.step(stream.name)
    with tempfile.TemporaryDirectory(dir=setting.results) as folder:
        command = [setting.tools / program, stream.pack(Path(folder) / "stream"), str(repeats)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        cause = result.stderr.strip() or f"exit status {result.returncode}"
        raise BenchError(f"{program}, {stream.name}: {cause}")
    return json.loads(result.stdout)


def _run(setting, stream):
    scores = run_on_stream(setting, "bench_encoders", stream, 2 * setting.repeats)
    return {
        name: {"share": score["bytes"] / stream.size, "grown": score["grown"],
               "us": score["cpu_ns"] / len(stream.messages) / 1000}
        for name, score in scores.items()
    }


def _size(scores, name):
    return scores[name]["share"] / scores[ZLIB_6]["share"]


def _speed(scores, name):
    return scores[ZLIB_6]["us"] / scores[name]["us"]


def _mean(ratio, compressible, name):
    return geometric_mean(ratio(scores, name) for scores in compressible)


def _table(caption, results, compressible, show, ratio):
    names = list(next(iter(results.values())))
    rows = [[stream, *(f"{show(scores[name])} ({times(ratio(scores, name))})" for name in names)]
            for stream, scores in results.items()]
    if compressible:
        rows.append(["Geometric mean, compressible streams",
                     *(times(_mean(ratio, compressible, name)) for name in names)])
    absent = "" if "ISA-L" in names else " ISA-L is not installed."
    return Table(caption + absent, ["Stream", *names], rows)


def _targets(results, compressible):
    grown = sum(scores[FAST]["grown"] for scores in results.values())
    targets = [at_most("Encoder: messages larger than plain", grown, 0, str)]
    if not compressible:
        return targets
    worst = max(scores[FAST]["share"] / scores[ZLIB_1]["share"] for scores in compressible)
    return targets + [
        at_most("Encoder: size against zlib 6, geometric mean",
                _mean(_size, compressible, FAST), 1.12),
        at_most("Encoder: size against zlib 1, worst stream", worst, 1),
        at_least("Encoder: speed against zlib 6, geometric mean",
                 _mean(_speed, compressible, FAST), 5),
    ]


def measure(setting):
    setting.progress.task("encoder: size and speed on each stream")
    results = {stream.name: _run(setting, stream) for stream in setting.corpus.streams}
    compressible = [scores for scores in results.values()
                    if scores[ZLIB_6]["share"] < COMPRESSIBLE_SHARE]
    tables = [
        _table("Compressed size as a share of the plain size (and against zlib 6).",
               results, compressible, lambda score: percent(score["share"]), _size),
        _table("Encoder CPU time a message in µs (and speed against zlib 6).",
               results, compressible, lambda score: figure(score["us"]), _speed),
    ]
    return Findings(tables, _targets(results, compressible), results)
