"""conf/wspress.service: what systemd says of it, and whether its filters fit the program."""

import os
import re
import shutil
import signal
import socket
from pathlib import Path

import pytest
from commands import Launched, assert_compresses, attempt, output_of, plain_environment
from harness import PATIENCE
from harness.admin import Admin
from harness.certificates import Certificates
from harness.dns import NameServer
from harness.frames import text
from harness.peer import deliver
from harness.proxy import BINARY, CHECKOUT
from harness.rig import Rig
from harness.samples import connect_securely, free_address

UNIT = CHECKOUT / "conf/wspress.service"

# In tenths, of systemd's scale from 0 to 10. Below 2 takes every protection that a proxy can bear.
MOST_EXPOSURE = 20


@pytest.fixture(autouse=True)
def needs_systemd():
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not on PATH")


def values(key):
    return re.findall(rf"^{key}=(.*)", UNIT.read_text(), re.MULTILINE)


def calls_in(names):
    calls = set()
    for name in names:
        if name.startswith("@"):
            listing = output_of("systemd-analyze", "syscall-filter", name)
            calls |= calls_in(re.findall(r"^ +([@\w-]+)$", listing, re.MULTILINE))
        else:
            calls.add(name)
    return calls


def allowed_calls():
    allowed, denied = values("SystemCallFilter")
    return calls_in(allowed.split()) - calls_in(denied.lstrip("~").split())


def test_systemd_finds_no_fault(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/usr/bin/wspress", f'"{BINARY}"'))
    done = attempt("systemd-analyze", "verify", "--man=no", unit)
    assert done.returncode == 0, done.stderr
    # An unknown key gives only a warning.
    assert UNIT.name not in done.stderr


def test_exposure_is_low():
    output_of("systemd-analyze", "security", "--offline=true", f"--threshold={MOST_EXPOSURE}", UNIT)


def exercise(folder, upstream, closing):
    """Traces a life with TLS, names, files, a reload and a drain. Returns strace's record."""
    names = closing(NameServer({"server.test": ["127.0.0.1"]}))
    secure = free_address(closing)
    certificates = Certificates(folder)
    settings = folder / "wspress.ini"
    settings.write_text(f"""
        upstream = ws://server.test:{upstream.port}
        resolver = {names.address}
        admin = 127.0.0.1:0
        pid-file = wspress.pid
        [listen named]
        listen = localhost:0
        [listen secure]
        listen = {secure}
        tls-cert = {certificates.server.bundle}
        [listen local]
        listen = unix:{folder}/socket
    """)
    manager = closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.settimeout(PATIENCE)
    manager.bind(f"{folder}/notify")

    def expect_notice(state):
        assert state in manager.recv(4096).decode().splitlines()

    strace = ["strace", "--follow-forks", "--output-append-mode", f"--output={folder}/trace"]
    proxy = closing(Launched(*strace, BINARY, "-c", settings,
                             env={**plain_environment(), "NOTIFY_SOCKET": f"{folder}/notify"}))
    expect_notice("READY=1")
    pid = int((folder / "wspress.pid").read_text())
    rig = Rig(proxy, upstream, closing)
    peers = [*assert_compresses(rig), *connect_securely(rig, secure, certificates.root)]
    deliver(*peers[2:], [text("over TLS")])
    assert Admin(proxy).status("/metrics") == 200

    output_of(*strace, BINARY, "-c", settings, "-t")
    output_of(*strace, "/bin/sh", "-c", f"kill -HUP {pid}")
    expect_notice("RELOADING=1")
    expect_notice("READY=1")
    os.kill(pid, signal.SIGUSR1)
    os.kill(pid, signal.SIGTERM)
    expect_notice("STOPPING=1")
    for peer in peers:
        peer.wire.close()
    assert proxy.wait() == 0
    return (folder / "trace").read_text()


def test_filters_allow_all_that_the_program_does(tmp_path_factory, upstream, closing):
    trace = exercise(tmp_path_factory.mktemp("unit"), upstream, closing)

    calls = set(re.findall(r"^\d+ +(\w+)\(", trace, re.MULTILINE))
    assert {"bind", "connect", "listen"} <= calls
    assert "setuid" not in allowed_calls()
    assert calls - allowed_calls() == set()

    families = set(re.findall(r"socket(?:pair)?\((AF_\w+)", trace))
    assert {"AF_INET", "AF_UNIX"} <= families <= set(values("RestrictAddressFamilies")[0].split())

    # MemoryDenyWriteExecute, and ProcSubset.
    assert not re.search(r"PROT_WRITE\|PROT_EXEC|mprotect\(.*PROT_EXEC", trace)
    read_in_proc = {Path(path).parts[2] for path in re.findall(r'"(/proc/[^"]+)"', trace)}
    assert read_in_proc <= {"self"}
