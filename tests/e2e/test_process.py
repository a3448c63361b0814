"""The process among others: signals, its user, its files, and systemd."""

import grp
import os
import pwd
import re
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

from harness import PATIENCE
from harness.admin import eventually
from harness.process import Process
from harness.proxy import BINARY, environment, flags, run
from harness.service import assert_relaying, refusal, reload
from harness.wire import Listener

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can change its user")


@pytest.fixture
def arguments(closing):
    """arguments(**options) describes a proxy before an upstream that is never reached."""
    upstream = closing(Listener())
    return lambda **options: [*flags(**{"listen": "127.0.0.1:0", **options}), upstream.url]


def test_the_start_is_logged_without_the_upstreams_query(start_rig, closing):
    upstream = closing(Listener())
    proxy = start_rig(url=f"{upstream.url}/feed?key=secret", workers=2, mode="strip").proxy
    version = run("--version").stdout.strip()
    proxy.wait_for_line(f"{version} started: pid {proxy.pid}, workers 2,")
    proxy.wait_for_line(f"route default: upstream {upstream.address}, mode strip")
    assert "secret" not in proxy.output


def test_signals_work_when_they_were_inherited_as_ignored(arguments, closing):
    ignoring = ["sh", "-c", 'trap "" HUP INT TERM USR1; exec "$@"', "-"]
    proxy = closing(Process([*ignoring, BINARY, *arguments()], env=environment()))
    proxy.wait_for_line("listening on")
    assert reload(proxy) == "reloaded"
    assert proxy.stop(signal.SIGINT) == 0


def test_signals_work_for_process_1(arguments, closing):
    alone = ["unshare", "--pid", "--fork", "--mount-proc"]
    if not shutil.which("unshare") or subprocess.run([*alone, "true"]).returncode != 0:
        pytest.skip("a PID namespace cannot be made here")
    parent = closing(Process([*alone, BINARY, *arguments()], env=environment()))
    parent.wait_for_line("started: pid 1,")
    # unshare itself holds SIGTERM back while it waits for its child.
    os.killpg(parent.pid, signal.SIGTERM)
    parent.wait_for_line("draining after SIGTERM")
    parent.wait_for_line("stopped")


def test_sigusr1_reopens_the_log_file(launch, arguments, tmp_path):
    log = tmp_path / "wspress.log"
    log.write_text("earlier\n")
    proxy = launch(*arguments(log_file=log))
    eventually(lambda: "listening on" in log.read_text())
    rotated = log.rename(tmp_path / "wspress.log.1")
    proxy.send_signal(signal.SIGUSR1)
    eventually(lambda: log.exists() and "reopened" in log.read_text())
    proxy.stop()
    assert rotated.read_text().startswith("earlier\n")
    assert "stopped" in log.read_text() and proxy.output == ""


@pytest.mark.parametrize("name", ["-", "stdout"])
def test_the_log_can_go_to_standard_output(launch, arguments, tmp_path, name):
    proxy = launch(*arguments(log_file=name), stderr=subprocess.DEVNULL, cwd=tmp_path)
    proxy.wait_for_line("listening on")
    assert list(tmp_path.iterdir()) == []


def test_the_log_cannot_share_its_place_with_a_recording(arguments):
    assert "record and log-file" in refusal(run(*arguments(log_file="stdout", record="-")), 2)


def test_inspecting_without_a_page_is_warned_of(launch, arguments):
    launch(*arguments(inspect="on")).wait_for_line("warn inspect shows nothing .* set admin")


def test_a_configuration_from_a_pipe_is_not_reloaded_as_empty(launch, arguments):
    reading, writing = os.pipe()
    os.write(writing, b"mode = plain\n")
    os.close(writing)
    proxy = launch("-c", f"/dev/fd/{reading}", *arguments(), pass_fds=[reading])
    os.close(reading)
    proxy.wait_for_line("mode plain")
    proxy.send_signal(signal.SIGHUP)
    proxy.wait_for_line("reload failed: .* is a pipe")


def test_the_log_goes_on_if_it_cannot_be_reopened(launch, arguments, tmp_path):
    log = tmp_path / "logs/wspress.log"
    log.parent.mkdir()
    proxy = launch(*arguments(log_file=log))
    eventually(lambda: log.exists() and "listening on" in log.read_text())
    moved = log.parent.rename(tmp_path / "moved") / log.name
    proxy.send_signal(signal.SIGUSR1)
    eventually(lambda: "reopening failed: cannot open log-file" in moved.read_text())


@pytest.mark.parametrize("option", ["log_file", "pid_file"])
def test_a_file_that_cannot_be_written_stops_the_start(arguments, tmp_path, option):
    path = tmp_path / "missing/file"
    assert str(path) in refusal(run(*arguments(**{option: path})), 1)


@pytest.mark.parametrize("check", [[], ["-t"], ["-T"]], ids=["start", "check", "print"])
def test_a_missing_certificate_is_a_mistake_in_the_configuration(arguments, tmp_path, check):
    path = tmp_path / "missing.pem"
    assert str(path) in refusal(run(*check, *arguments(tls_cert=path)), 2)


def test_the_pid_file_lasts_as_long_as_the_process(start_rig, tmp_path):
    file = tmp_path / "pid"
    file.write_text("left behind by a crash\n")
    proxy = start_rig(pid_file=file).proxy
    assert file.read_text() == f"{proxy.pid}\n"
    proxy.stop()
    assert not file.exists()


def test_the_pid_file_is_not_written_through_a_link(arguments, tmp_path):
    (tmp_path / "other").write_text("precious")
    (tmp_path / "pid").symlink_to(tmp_path / "other")
    refusal(run(*arguments(pid_file=tmp_path / "pid")), 1)
    assert (tmp_path / "other").read_text() == "precious"


def identities(proxy):
    """The distinct users, groups and further groups among the threads."""
    statuses = (path.read_text() for path in Path(f"/proc/{proxy.pid}/task").glob("*/status"))
    return {tuple(frozenset(map(int, re.search(f"{key}:(.*)", status)[1].split()))
                  for key in ["Uid", "Gid", "Groups"]) for status in statuses}


@needs_root
def test_it_binds_as_root_and_serves_as_the_user(start_rig, socket_folder):
    user, group = pwd.getpwnam("nobody"), grp.getgrnam("daemon")
    rig = start_rig(listen=f"unix:{socket_folder}/root-only", user="nobody:daemon", workers=2,
                    pid_file=socket_folder / "pid")
    ((users, groups, further),) = identities(rig.proxy)
    assert (users, groups) == ({user.pw_uid}, {group.gr_gid}) and 0 not in further
    assert_relaying(*rig.connect())
    assert (socket_folder / "pid").read_text() == f"{rig.proxy.pid}\n"


@needs_root
def test_a_user_needs_no_account(start_rig):
    proxy = start_rig(user="54321:54322").proxy
    assert identities(proxy) == {(frozenset({54321}), frozenset({54322}), frozenset())}


@pytest.mark.parametrize("check", [[], ["-t"]], ids=["start", "check"])
@pytest.mark.parametrize("user", ["nonesuch", "nobody:nonesuch", "54321"])
def test_an_unknown_user_or_group_is_a_mistake_in_the_configuration(arguments, check, user):
    assert user.split(":")[-1] in refusal(run(*check, *arguments(user=user)), 2)


@pytest.mark.parametrize("abstract", [False, True], ids=["path", "abstract"])
def test_systemd_is_told_each_change(launch, closing, arguments, socket_folder, abstract):
    manager = closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.settimeout(PATIENCE)
    name = str(socket_folder / "notify")
    manager.bind("\0" * abstract + name)

    def heard():
        return dict(line.split("=") for line in manager.recv(256).decode().splitlines())

    proxy = launch(*arguments(), env={**environment(), "NOTIFY_SOCKET": "@" * abstract + name})
    assert heard() == {"READY": "1"}
    before = time.monotonic_ns() // 1000
    proxy.send_signal(signal.SIGHUP)
    reloading = heard()
    assert reloading["RELOADING"] == "1"
    assert before <= int(reloading["MONOTONIC_USEC"]) <= time.monotonic_ns() // 1000
    assert heard() == {"READY": "1"}
    proxy.stop()
    assert heard() == {"STOPPING": "1"}
