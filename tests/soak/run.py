"""Holds many connections open, with churn, mixed modes, TLS and reloads, and checks that every
message arrives intact and that the proxy's memory and descriptors stay flat."""

import argparse
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path

from crowd import Crowd
from harness import KIB, MIB
from harness.admin import eventually
from harness.proxy import SANITIZER_REPORT
from harness.service import cpu_seconds, descriptors, wait_for_descriptors
from stage import Stage

STEPS_A_SECOND = 2
MOST_STEPS_AT_ONCE = 6
# A run that takes this many times as long as it was asked to is given up.
MOST_DELAY = 3
# Each connection is replaced this often, so the run is in a steady state after its first third.
LIFETIMES = 3
RELOADS = 30
REPORTS = 20
# A connection speaks once in this time on average.
QUIET_SECONDS = 20
# From the middle third to the last. A full run replaces 5,000 connections between the two.
GROWTH_ALLOWED = 0.03
GROWTH_IGNORED = 2 * MIB


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--connections", type=int, default=5000, help="default: %(default)s")
    parser.add_argument("--seconds", type=int, default=600, help="default: %(default)s")
    arguments = parser.parse_args()
    if arguments.connections < 1 or arguments.seconds < 10:
        parser.error("it takes at least 1 connection and 10 seconds")
    return arguments


def reserve_descriptors(connections):
    needed = 2 * connections + 200
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most < needed:
        sys.exit(f"soak: {connections} connections need {needed} descriptors, "
                 f"and `ulimit -Hn` allows {most}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def due(total, steps, taken):
    """How many of `total` events, evenly spread over the steps, fall within those `taken`."""
    return total * taken.stop // steps - total * taken.start // steps


def pace(steps):
    """Yields ranges of steps as their time comes: several at once if the run has fallen behind."""
    began, done = time.monotonic(), 0
    while done < steps:
        time.sleep(max(0, began + done / STEPS_A_SECOND - time.monotonic()))
        reached = int((time.monotonic() - began) * STEPS_A_SECOND)
        assert reached < steps * MOST_DELAY, "too slow here: ask for fewer connections"
        taken = range(done, min(max(reached, done) + 1, done + MOST_STEPS_AT_ONCE, steps))
        yield taken
        done = taken.stop


def soak(stage, crowd, seconds):
    """Returns the proxy's resident size at each step."""
    steps, size, began = seconds * STEPS_A_SECOND, len(crowd), time.monotonic()
    resident = []
    for taken in pace(steps):
        if due(RELOADS, steps, taken):
            stage.begin_reload()
        replaced = due(size * LIFETIMES, steps, taken)
        crowd.dismiss_oldest(replaced)
        crowd.admit(replaced)
        crowd.talk(due(size * seconds // QUIET_SECONDS, steps, taken))
        resident += [stage.proxy.memory("RSS")] * len(taken)
        if due(REPORTS, steps, taken):
            print(f"{taken.stop / steps:4.0%} after {time.monotonic() - began:3.0f} s: "
                  f"{crowd.opened:5} connections, {crowd.messages:6} messages, "
                  f"{resident[-1] / MIB:5.1f} MiB, {len(descriptors(stage.proxy))} descriptors")
    return resident


def judge_memory(resident, connections):
    third = len(resident) // 3
    middle, last = (statistics.median(part) for part in (resident[third:-third], resident[-third:]))
    print(f"memory:      {middle / MIB:.1f} MiB in the middle third, {last / MIB:.1f} MiB in the "
          f"last ({last / middle - 1:+.1%}); at most {max(resident) / MIB:.1f} MiB, "
          f"{max(resident) / connections / KIB:.0f} KiB a connection")
    assert last - middle <= max(middle * GROWTH_ALLOWED, GROWTH_IGNORED), "memory grows"


def judge_log(stage):
    status = stage.proxy.stop()
    complaints = [line for line in stage.proxy.lines
                  if " info " not in line or SANITIZER_REPORT.search(line)]
    assert not complaints, "the log complains:\n" + "\n".join(complaints[:20])
    assert status == 0, f"the proxy exited with {status}"


def run(stage, connections, seconds):
    at_start = descriptors(stage.proxy)
    crowd = Crowd(stage)
    print(f"Opening {connections} connections")
    crowd.admit(connections)
    resident = soak(stage, crowd, seconds)
    print(f"traffic:     {crowd.messages} messages and {crowd.bytes / MIB:.0f} MiB, all intact, "
          f"on {crowd.opened} connections")
    judge_memory(resident, connections)

    stage.admin.wait_for("worker_connections", connections)
    eventually(lambda: len(descriptors(stage.proxy)) == len(at_start) + 2 * connections)
    crowd.dismiss_oldest(connections)
    wait_for_descriptors(stage.proxy, at_start)
    print(f"descriptors: {len(at_start)} before and after, and 2 more for each open connection")
    reloads = stage.proxy.output.count(" info reloaded")
    print(f"proxy:       {reloads} reloads, {cpu_seconds(stage.proxy):.0f} s of CPU time")
    assert reloads > 0, "no reload took place"
    judge_log(stage)


def main():
    arguments = parse_arguments()
    sys.stdout.reconfigure(line_buffering=True)
    reserve_descriptors(arguments.connections)
    with tempfile.TemporaryDirectory() as folder, Stage(Path(folder)) as stage:
        try:
            run(stage, arguments.connections, arguments.seconds)
        except (AssertionError, OSError) as fault:
            print("The proxy's last lines:", *stage.proxy.lines[-5:], sep="\n")
            sys.exit(f"soak: FAILED: {fault!r}")
    print("soak: passed")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
