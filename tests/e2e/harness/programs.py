"""Command lines for the real peers in peers/. Each skips the test if its program is missing."""

import os
import shutil
import sys
from pathlib import Path

import pytest

PEERS = Path(__file__).resolve().parents[1] / "peers"


def node(script):
    program = shutil.which("node") or pytest.skip("Node.js is not on PATH")
    if not (PEERS / "node_modules").is_dir():
        pytest.skip(f"the Node peers are not installed: run npm ci in {PEERS}")
    return [program, PEERS / script]


def python(script):
    pytest.importorskip("websockets")
    return [sys.executable, PEERS / script]


def headless_chromium(profile):
    """Headless, with a profile of its own, and unable to reach anything but loopback."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("Chromium is not on PATH")
    return [
        program,
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--user-data-dir={profile}",
        # Chromium refuses to run its sandbox as root.
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]


def chromium(page, fragment, profile):
    return [*headless_chromium(profile), f"{(PEERS / page).as_uri()}#{fragment}"]
