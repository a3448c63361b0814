"""Runs cmocka programs and reads their reports in the Test Anything Protocol."""

import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

from . import ROOT
from .tally import Tally

# Only there to end a hang: far above what any program needs, even under an emulator.
TIMEOUT_SECONDS = 300

PLAN = re.compile(r"1\.\.(\d+)$")
# cmocka 1.1.5 writes "not ok" before a skipped case, and later versions "ok".
RESULT = re.compile(r"(?P<failed>not )?ok \d+ (?:-|(?P<skipped># SKIP)) (?P<case>.*)")
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING): \w+Sanitizer|: runtime error: ")


def read_report(program, output, status):
    """Tallies one program. The line that a case prints before skip() is its reason."""
    tally = Tally()
    planned = 0
    printed = None
    for line in output.splitlines():
        if plan := PLAN.match(line):
            planned += int(plan[1])
        elif result := RESULT.match(line):
            name = f"{program} {result['case']}"
            if result["skipped"]:
                tally.skipped.append((name, printed or "the test gave no reason"))
            elif result["failed"]:
                tally.failed.append(name)
            else:
                tally.passed += 1
        printed = None if plan or result else line.strip()

    reported = tally.passed + len(tally.failed) + len(tally.skipped)
    if SANITIZER_REPORT.search(output):
        tally.failed.append(f"{program} (sanitizer report)")
    elif reported != planned or reported == 0:
        tally.failed.append(f"{program} (ended after {reported} of {planned} cases: {status})")
    elif status != 0 and not tally.failed:
        tally.failed.append(f"{program} (exit status {status})")
    return tally


def execute(command):
    """Returns the output, and the exit status or what stands in for it."""
    environment = {"UBSAN_OPTIONS": "print_stacktrace=1", **os.environ,
                   "CMOCKA_MESSAGE_OUTPUT": "TAP"}
    try:
        done = subprocess.run(command, cwd=ROOT, env=environment, timeout=TIMEOUT_SECONDS,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)
    except subprocess.TimeoutExpired as expired:
        return expired.output or b"", "timed out"
    return done.stdout, done.returncode


def run(kind, commands):
    """Runs the commands side by side. The last word of each is the path of a program."""
    total = Tally()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for command, (output, status) in zip(commands, pool.map(execute, commands)):
            program = f"{kind}: {command[-1].name}"
            text = output.decode(errors="replace")
            tally = read_report(program, text, status)
            if tally.failed:
                print(text)
            print(f"  {program:<36} {'FAILED' if tally.failed else f'{tally.passed:>4} ok'}")
            total.add(tally)
    return total
