"""Runs the fuzzers that `make fuzz` has built, one after another."""

import argparse
import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build/fuzz"
TARGETS = sorted(source.stem for source in HERE.glob("targets/*.c"))

# Long enough for every structure that the parsers know. Longer inputs are only slower.
INPUT_BYTES = 4096
# One input that takes this long is a finding.
HANG_SECONDS = 30
PROGRESS_SECONDS = 10
# One input frees far less than this quarantine. A larger one only costs page faults.
SANITIZER_OPTIONS = {"ASAN_OPTIONS": "quarantine_size_mb=32", "UBSAN_OPTIONS": "print_stacktrace=1"}

STATUS = re.compile(r"#(\d+)\s+\w+\s+cov: (\d+) .*corp: (\d+)")
TOTAL = re.compile(r"stat::number_of_executed_units: (\d+)")
FINDING = re.compile(r"Test unit written to (?!.*/slow-unit-)(.+)")


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET",
                        help=f"any of {', '.join(TARGETS)} (default: all)")
    parser.add_argument("--seconds", type=int, default=600, help="for each target (default: 600)")
    arguments = parser.parse_args()
    if arguments.seconds < 1:
        parser.error("--seconds must be at least 1")
    for name in arguments.targets:
        if name not in TARGETS:
            parser.error(f"unknown target \"{name}\": expected any of {', '.join(TARGETS)}")
    return arguments


def program_of(name):
    return BUILD / f"tests/fuzz/fuzz_{name}"


def start(name, seconds):
    corpus, findings = BUILD / "corpus" / name, BUILD / "findings" / name
    corpus.mkdir(parents=True, exist_ok=True)
    findings.mkdir(parents=True, exist_ok=True)
    command = [program_of(name), corpus, f"--write-seeds={corpus}", f"-max_total_time={seconds}",
               f"-max_len={INPUT_BYTES}", f"-timeout={HANG_SECONDS}", "-print_final_stats=1",
               f"-artifact_prefix={findings}/",
               # Or else the few inputs that inflate to a lot take most of the time.
               "-entropic_scale_per_exec_time=1"]
    return subprocess.Popen(command, env={**SANITIZER_OPTIONS, **os.environ},
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, errors="replace")


def follow(name, seconds, output):
    """Shows progress. Returns the count of executions, and what came after the last status."""
    began = shown = time.monotonic()
    executions, ending = 0, []
    for line in output:
        if status := STATUS.match(line):
            ending.clear()
            if time.monotonic() - shown >= PROGRESS_SECONDS:
                shown = time.monotonic()
                print(f"  {name}: {shown - began:.0f} of {seconds} s, {int(status[1]):,} "
                      f"executions, {status[2]} edges, {status[3]} inputs kept")
        elif total := TOTAL.match(line):
            executions = int(total[1])
        else:
            ending.append(line)
    return executions, "".join(ending)


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fuzz(name, seconds):
    """Returns whether the target got through without a finding."""
    print(f"Fuzzing {name} for {seconds} s")
    cpu_before = cpu_seconds()
    with start(name, seconds) as fuzzer:
        executions, ending = follow(name, seconds, fuzzer.stdout)
    clean = fuzzer.returncode == 0
    if not clean:
        print(ending)
        for finding in FINDING.findall(ending):
            print(f"To see it again: {program_of(name)} {finding}")
    print(f"{name}: {'no finding' if clean else 'FAILED'} after {executions:,} executions "
          f"in {cpu_seconds() - cpu_before:.0f} CPU seconds")
    return clean


def main():
    arguments = parse_arguments()
    sys.stdout.reconfigure(line_buffering=True)
    failed = [name for name in arguments.targets or TARGETS if not fuzz(name, arguments.seconds)]
    print(f"fuzz failed: {' '.join(failed)}" if failed else "fuzz: no findings")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
