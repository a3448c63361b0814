"""Measures wspress beside nginx, HAProxy and a Node proxy, and its encoder beside zlib and ISA-L.

docs/performance.md explains the method. A missed target is reported, and is not a failure;
a message that arrives changed is.
"""

import argparse
import os
import signal
import sys
from pathlib import Path

import streams
from contenders import Lineup
from errors import BenchError
from progress import Progress
from report import Report, describe_run
from sections import SECTIONS
from setting import Setting, connections_possible, divide_cpus

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "release"
RESULTS = ROOT / "build" / "bench"


def section_names(text):
    names = text.split(",")
    for name in names:
        if name not in SECTIONS:
            raise argparse.ArgumentTypeError(
                f"unknown section \"{name}\" (choose from {', '.join(SECTIONS)})")
    return [name for name in SECTIONS if name in names]


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=Path, metavar="FILE",
                        help="your own messages, one a line; base64 lines if FILE ends in .b64")
    parser.add_argument("--quick", action="store_true", help="fewer connections and turns")
    parser.add_argument("--wspress", type=Path, default=BUILD / "wspress", metavar="PATH",
                        help="the proxy to measure (default: build/release/wspress)")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--only", type=section_names, default=list(SECTIONS),
                        metavar="SECTION[,...]", help=f"any of: {', '.join(SECTIONS)}")
    extent.add_argument("--write-docs", action="store_true",
                        help="rewrite the tables of docs/performance.md, and its chart")
    return parser.parse_args()


def choose_corpus(messages):
    if messages:
        return streams.own_corpus(messages)
    recorded = Path(os.environ.get("WSPRESS_SHARED", ROOT.parent / "shared")) / "streams"
    return streams.recorded_corpus(recorded) if recorded.is_dir() else streams.generated_corpus()


def prepare(arguments, progress):
    tools = BUILD / "tests" / "bench"
    programs = ("bench_brotli", "bench_dictionaries", "bench_driver", "bench_encoders")
    if not all((tools / name).is_file() for name in programs):
        raise BenchError(f"the programs in {tools} are missing; `make bench` builds them")
    RESULTS.mkdir(parents=True, exist_ok=True)
    proxy_cpus, driver_cpus = divide_cpus()
    return Setting(lineup=Lineup(arguments.wspress), corpus=choose_corpus(arguments.messages),
                   tools=tools, results=RESULTS, progress=progress, proxy_cpus=proxy_cpus,
                   driver_cpus=driver_cpus, most_connections=connections_possible(),
                   quick=arguments.quick)


def show(block):
    print(block, end="\n\n", flush=True)


def run(arguments, progress):
    setting = prepare(arguments, progress)
    description = describe_run(setting)
    show(description)
    findings = {}
    for name in arguments.only:
        findings[name] = SECTIONS[name].measure(setting)
        progress.clear()
        show("\n" + findings[name].markdown())

    report = Report(setting, description, findings)
    for name in ("sizing", "targets"):
        if name in report.blocks:
            show(report.blocks[name])
    report.write_results(RESULTS)
    if arguments.write_docs:
        report.write_docs(ROOT / "docs")
    progress.task(f"done; the results are in {RESULTS}")


def main():
    arguments = parse_arguments()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    progress = Progress()
    try:
        run(arguments, progress)
    except (BenchError, OSError) as error:
        progress.clear()
        sys.exit(f"bench: {error}")
    except KeyboardInterrupt:
        progress.task("interrupted")
        sys.exit(128 + signal.SIGINT)


if __name__ == "__main__":
    main()
