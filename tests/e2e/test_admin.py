"""The admin port, and `wspress health`."""

import contextlib
import re
import subprocess

import pytest

from harness import KIB, PATIENCE
from harness.admin import Admin
from harness.heads import length, request
from harness.proxy import BINARY, environment, run
from harness.service import begin_drain, descriptors, refusal, unanswered_request
from harness.wire import Listener, Wire


@pytest.fixture
def rig(start_rig):
    return start_rig(admin="127.0.0.1:0", drain_timeout="1h")


@pytest.fixture
def admin(rig):
    return Admin(rig.proxy)


def read_until_dropped(wire):
    with contextlib.suppress(ConnectionResetError):
        return wire.read_to_end()
    return b""


def test_a_wrong_path_is_told_of_pages_that_exist(admin):
    paths = re.findall(r"/\w*", admin.get("/nothing")[1])
    assert {"/healthz", "/readyz", "/metrics"} <= set(paths)
    assert {admin.status(path) for path in paths} == {200}


@pytest.mark.parametrize("target, status", [
    ("/healthz?verbose=1", 200),
    ("http://app.test/healthz", 200),
    ("/healthz/", 404),
    ("/<script>", 404),
    ("*", 404),
])
def test_only_the_path_chooses_the_page(admin, target, status):
    head, body = admin.get(target)
    assert head.status == status and "script" not in body


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE", "OPTIONS", "PATCH", "TRACE"])
def test_other_methods_get_405(admin, method):
    head, _ = admin.ask(request(method, "/metrics", [length(b"")]))
    assert (head.status, head.get("Allow")) == (405, "GET, HEAD")


def test_head_has_no_body(admin):
    head, body = admin.ask(request("HEAD", "/readyz"))
    assert (head.status, body) == (200, "")
    assert int(head.get("Content-Length")) == len(admin.get("/readyz")[1])


@pytest.mark.parametrize("start, endless", [
    (b"GET /", b"a"),
    (b"GET / HTTP/1.1\r\n", b"Name: value\r\n"),
    (b"POST / HTTP/1.1\r\nContent-Length: 1000000000\r\n\r\n", b"a"),
    (b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", b"0"),
], ids=["line", "head", "body", "chunk-size"])
def test_a_request_without_end_is_cut_off(admin, closing, start, endless):
    wire = closing(Wire.dial(admin.address))
    wire.write(start)
    with pytest.raises(ConnectionError):
        while wire.bytes_written < 32 * KIB * KIB:
            wire.write(endless * 4 * KIB)
    assert admin.status("/healthz") == 200


def test_idle_connections_are_bounded_and_do_not_shut_a_probe_out(rig, admin, closing):
    before = len(descriptors(rig.proxy))
    idlers = [closing(Wire.dial(admin.address)) for _ in range(100)]
    assert admin.status("/healthz") == 200
    assert read_until_dropped(idlers[0]) == b""
    assert len(descriptors(rig.proxy)) < before + 20


def test_a_request_that_trickles_runs_out_of_time(admin, closing):
    wire = closing(Wire.dial(admin.address))
    wire.write(b"GET /")
    wire.socket.settimeout(1)
    with pytest.raises((ConnectionError, EOFError)):
        for _ in range(PATIENCE):
            wire.write(b"a")
            with contextlib.suppress(TimeoutError):
                raise EOFError(wire.read_to_end())


def test_it_may_be_a_unix_socket(start_rig, socket_folder):
    proxy = start_rig(admin=f"unix:{socket_folder}/admin").proxy
    assert Admin(proxy).status("/metrics") == 200
    assert run("health", "--admin", f"unix:{socket_folder}/admin").returncode == 0
    proxy.stop()
    assert not (socket_folder / "admin").exists()


def test_health_follows_readiness(rig, admin):
    result = run("health", "--admin", admin.address)
    assert (result.returncode, result.stdout, result.stderr) == (0, "ready\n", "")
    with unanswered_request(rig):
        begin_drain(rig.proxy)
        assert "draining" in refusal(run("health", "--admin", admin.address), 1)


def test_health_reads_the_file(rig, admin, tmp_path):
    file = tmp_path / "wspress.ini"
    file.write_text(f"upstream = {rig.upstream.url}\nadmin = {admin.address}\n")
    assert run("health", "-c", file).returncode == 0


def test_health_needs_only_the_variable(start_rig):
    admin = Admin(start_rig(admin=":0").proxy)
    everywhere = ":" + admin.address.rpartition(":")[2]
    variables = {**environment(), "WSPRESS_ADMIN": everywhere}
    assert subprocess.run([BINARY, "health"], env=variables, timeout=PATIENCE).returncode == 0


@pytest.mark.parametrize("backlog, cause", [(None, "refused"), (1, "no answer in time")])
def test_health_fails_if_nobody_answers(closing, backlog, cause):
    nobody = closing(Listener(backlog=backlog))
    assert cause in refusal(run("health", "--admin", nobody.address), 1)


@pytest.mark.parametrize("arguments, cause", [
    ([], "--admin"),
    (["--admin", "127.0.0.1:0"], "port"),
    (["--admni", "1"], "admni"),
])
def test_health_exits_1_for_a_mistake_too(arguments, cause):
    assert cause in refusal(run("health", *arguments), 1)
