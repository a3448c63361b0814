"""Builds and runs the tests, and ends with one line that counts the cases of them all."""

import argparse
import platform
import shutil
import subprocess
import sys

from runner import ROOT, cmocka, end_to_end
from runner.tally import Tally

# The kinds of build are those of scripts/build.sh.
SANITIZED_BUILDS = ["asan", "tsan"]
BUILDS = ["release", *SANITIZED_BUILDS, "neon"]
DEFAULT_BUILDS = ["release", "asan", "neon"]


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", action="append", choices=BUILDS, dest="builds",
                        help=f"may be repeated (default: {', '.join(DEFAULT_BUILDS)})")
    parser.add_argument("--only", choices=["unit", "e2e"], help="run one kind of test")
    return parser.parse_args()


def build(kind, *targets):
    """Returns the tally of a build, which holds a failure or nothing."""
    tally = Tally()
    if subprocess.run([ROOT / "scripts/build.sh", kind, *targets]).returncode != 0:
        tally.failed.append(f"{kind}: the build")
    return tally


def run_native(kind, only):
    folder = ROOT / "build" / kind
    tally = build(kind, "wspress", "unit_tests")
    if tally.failed:
        return tally
    if only != "e2e":
        sources = sorted(ROOT.glob("tests/unit/test_*.c"))
        tally.add(cmocka.run(kind, [[folder / "tests" / source.stem] for source in sources]))
    if only != "unit":
        tally.add(end_to_end.run(kind, folder, sanitized=kind in SANITIZED_BUILDS))
    return tally


def run_neon(only):
    # On ARM, the other builds run the NEON kernels themselves.
    if only == "e2e" or platform.machine() == "aarch64":
        return Tally()
    for tool in ["aarch64-linux-gnu-gcc", "qemu-aarch64"]:
        if not shutil.which(tool):
            return Tally(skipped=[("neon: the kernels' tests", f"{tool} is not installed")])
    tally = build("neon", "all")
    if tally.failed:
        return tally
    folder = ROOT / "build/neon"
    names = (folder / "programs.txt").read_text().split()
    return cmocka.run("neon", [["qemu-aarch64", folder / name] for name in names])


def main():
    arguments = parse_arguments()
    sys.stdout.reconfigure(line_buffering=True)
    total = Tally()
    for kind in arguments.builds or DEFAULT_BUILDS:
        total.add(run_neon(arguments.only) if kind == "neon" else run_native(kind, arguments.only))
    print(total.report())
    return 0 if total.passed and not total.failed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
