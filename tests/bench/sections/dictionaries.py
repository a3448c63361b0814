"""Shared Brotli with a trained dictionary beside the other codecs, without a network."""

from statistics import geometric_mean

from findings import Findings, Table, at_most, figure, percent, times

from .encoder import COMPRESSIBLE_SHARE, run_on_stream

BASELINE, ZLIB_6, STATELESS = "zlib 6, no takeover", "zlib 6", "Shared, no takeover"


def _mean(compressible, name, measure):
    return geometric_mean(codecs[name][measure] / codecs[BASELINE][measure]
                          for codecs in compressible)


def _table(caption, results, compressible, measure, show):
    names = list(next(iter(results.values()))["codecs"])
    rows = [[stream, *(show(result["codecs"][name][measure]) for name in names)]
            for stream, result in results.items()]
    if compressible:
        rows.append(["Against the first column",
                     *(times(_mean(compressible, name, measure)) for name in names)])
    return Table(caption, ["Stream", *names], rows)


def measure(setting):
    setting.progress.task("dictionaries: training on each stream's first half")
    results = {stream.name: run_on_stream(setting, "bench_dictionaries", stream, setting.repeats)
               for stream in setting.corpus.streams}
    compressible = [result["codecs"] for result in results.values()
                    if result["codecs"][ZLIB_6]["share"] < COMPRESSIBLE_SHARE]
    longest = max(result["training_ns"] for result in results.values()) / 1e9
    tables = [
        _table(caption, results, compressible, measure, show) for caption, measure, show in [
            ("Size of the second half, as a share of the plain size. Training and indexing took "
             f"at most {figure(longest)} s of CPU time.", "share", percent),
            ("Size of a new connection's first ten messages, as a share of the plain size.",
             "first", percent),
            ("CPU time to compress a message, in µs.", "encode_us", figure),
            ("CPU time to decompress a message, in µs.", "decode_us", figure),
        ]
    ]
    targets = [
        at_most("Trained dictionary: size against zlib 6, both without takeover, geometric mean",
                _mean(compressible, STATELESS, "share"), 0.5)
    ] if compressible else []
    return Findings(tables, targets, results)
