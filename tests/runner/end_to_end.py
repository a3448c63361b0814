"""Runs the pytest suite against one binary and reads its JUnit report."""

import os
import subprocess
import sys
from xml.etree import ElementTree

from . import ROOT
from .tally import Tally

# Each worker runs proxies, peers and at times a browser; more would gain little.
MOST_WORKERS = 8


def read_report(kind, report, status):
    tally = Tally()
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else []:
        name = f"{kind}: {case.get('classname')} {case.get('name')}"
        skipped = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            tally.failed.append(name)
        elif skipped is not None:
            tally.skipped.append((name, skipped.get("message")))
        else:
            tally.passed += 1
    if status != 0 and not tally.failed:
        tally.failed.append(f"{kind}: pytest (exit status {status})")
    return tally


def run(kind, folder, sanitized):
    report = folder / "e2e.xml"
    report.unlink(missing_ok=True)
    environment = {**os.environ, "WSPRESS": str(folder / "wspress")}
    if sanitized:
        environment["WSPRESS_SANITIZED"] = "1"
    # Two for each core, since many tests wait for one of the proxy's time limits.
    workers = min(2 * len(os.sched_getaffinity(0)), MOST_WORKERS)
    print(f"  {kind}: tests/e2e")
    # Twice quiet leaves the dots and the failures, and no count beside the final one.
    command = [sys.executable, "-m", "pytest", "tests/e2e", "-qq", "-rN", "--tb=short",
               f"--numprocesses={workers}", f"--junitxml={report}"]
    done = subprocess.run(command, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL)
    return read_report(kind, report, done.returncode)
