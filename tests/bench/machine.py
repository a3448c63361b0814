"""The hardware and system of a run, in words."""

import os
import platform
import re
from pathlib import Path


def processor():
    """ARM kernels name no model."""
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return model[1] if model else platform.machine()


def describe():
    gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") / 1024**3
    kernel = platform.release().partition("-")[0]
    return (f"{processor()}, {len(os.sched_getaffinity(0))} cores, {gib:.0f} GiB, Linux {kernel}, "
            f"load average {os.getloadavg()[0]:.1f} at the start")
