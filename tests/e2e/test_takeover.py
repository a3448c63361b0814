"""One process after another on the same ports."""

import contextlib
import os
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import PATIENCE
from harness.admin import Admin
from harness.proxy import flags, run
from harness.rig import error_line
from harness.service import (
    answer_close, assert_relaying, is_listening, refusal, reload, unanswered_request,
)
from harness.wire import Listener, Wire


@pytest.fixture(params=["tcp", "unix"])
def old(request, start_rig, socket_folder):
    """A rig whose `options` ask for the same places again."""
    unix = request.param == "unix"
    listen, admin = (f"unix:{socket_folder}/{name}" if unix else "127.0.0.1:0" for name in "la")
    pid_file = socket_folder / "pid"
    rig = start_rig(listen=listen, admin=admin, pid_file=pid_file, drain_timeout="1h")
    rig.admin = Admin(rig.proxy)
    rig.options = {"listen": rig.proxy.address, "admin": rig.admin.address, "pid_file": pid_file}
    return rig


def assert_in_charge(proxy, rig):
    assert rig.options["pid_file"].read_text() == f"{proxy.pid}\n"
    assert rig.admin.status("/readyz") == 200
    assert_relaying(*rig.connect())


def test_a_second_process_is_an_error_that_names_the_way_out(old):
    line = refusal(run(*flags(**old.options), old.upstream.url), 1)
    assert old.proxy.address in line and "--takeover" in line
    assert_in_charge(old.proxy, old)


def test_the_admin_port_of_a_serving_process_is_taken_too(old):
    options = flags(listen="127.0.0.1:0", admin=old.admin.address)
    assert old.admin.address in refusal(run(*options, old.upstream.url), 1)
    assert_in_charge(old.proxy, old)


def test_after_sigterm_a_new_process_has_the_ports_while_the_old_drains(old, start_proxy):
    with unanswered_request(old):
        old.proxy.send_signal(signal.SIGTERM)
        new = start_proxy(old.upstream.url, **old.options)
    assert old.proxy.wait() == 0
    assert_in_charge(new, old)


def test_takeover_makes_the_old_process_drain(old, start_proxy, socket_folder):
    client, server = old.connect()
    new = start_proxy(old.upstream.url, takeover="on", drain_timeout=0, **old.options)
    assert client.receive_close() == 1001
    assert old.admin.status("/readyz") == 200
    answer_close(client, server)
    assert old.proxy.wait() == 0
    assert_in_charge(new, old)
    new.stop()
    assert os.listdir(socket_folder) == []


def test_the_old_process_goes_on_if_the_new_one_fails(old, start_proxy):
    pair = old.connect()
    options = flags(**{**old.options, "admin": old.upstream.address}, takeover="on")
    assert old.upstream.address in refusal(run(*options, old.upstream.url), 1)
    assert_relaying(*pair)
    assert_in_charge(old.proxy, old)
    start_proxy(old.upstream.url, takeover="on", **old.options)
    old.proxy.wait_for_line("draining after a takeover")


def test_takeover_after_a_crash_simply_binds(start_proxy, closing, socket_folder):
    place = f"unix:{socket_folder}/left-behind"
    Listener(place).close()
    start_proxy(closing(Listener()).url, listen=place, takeover="on")
    assert is_listening(place)


@pytest.mark.parametrize("host", ["localhost", ""], ids=["name", "everywhere"])
def test_every_socket_of_a_place_is_taken_over_also_after_a_reload(start_rig, start_proxy, host):
    rig = start_rig(listen=f"{host}:0")
    reload(rig.proxy)
    port = rig.proxy.address.rpartition(":")[2]
    new = start_proxy(rig.upstream.url, listen=f"{host}:{port}", takeover="on")
    assert rig.proxy.wait() == 0
    assert new.address == rig.proxy.address and is_listening(f"127.0.0.1:{port}")


def test_no_connection_is_refused_or_reset_through_several_takeovers(old, start_proxy):
    done = threading.Event()

    def keep_connecting():
        count = 0
        while not done.is_set():
            with contextlib.closing(Wire.dial(old.options["listen"])) as wire:
                wire.write(b"not HTTP\r\n\r\n")
                error_line(wire, 400)
            count += 1
        return count

    def keep_probing():
        count = 0
        while not done.is_set():
            assert old.admin.status("/healthz") == 200
            count += 1
        return count

    with ThreadPoolExecutor() as pool, contextlib.ExitStack() as stack:
        stack.callback(done.set)
        callers = [pool.submit(work) for work in [keep_connecting, keep_connecting, keep_probing]]
        proxy = old.proxy
        for _ in range(5):
            proxy.wait_for_lines("reason=bad-request", 10)
            successor = start_proxy(old.upstream.url, takeover="on", workers=2, **old.options)
            assert proxy.wait() == 0
            proxy = successor
    assert all(caller.result() > 0 for caller in callers)


def desk_of(address):
    """The abstract socket at which a listening socket is asked for."""
    return f"\0wspress/{address}"


def test_a_socket_for_another_address_is_not_accepted(closing):
    holder, other = closing(Listener()), closing(Listener())
    desk = closing(socket.socket(socket.AF_UNIX))
    desk.bind(desk_of(holder.address))
    desk.listen()
    desk.settimeout(PATIENCE)
    with ThreadPoolExecutor() as pool:
        result = pool.submit(run, "--takeover", "--listen", holder.address, other.url)
        caller = closing(desk.accept()[0])
        socket.send_fds(caller, [b"S"], [other.socket.fileno(), desk.fileno()])
    assert "another socket" in refusal(result.result(), 1)
    assert caller.recv(1) == b""


def test_a_socket_is_lent_to_one_process_at_a_time(rig, closing):
    first = closing(socket.socket(socket.AF_UNIX))
    first.connect(desk_of(rig.proxy.address))
    assert first.recv(1) == b"S"
    line = refusal(run("--takeover", "--listen", rig.proxy.address, rig.upstream.url), 1)
    assert "in the middle of taking it over" in line


@contextlib.contextmanager
def as_user(number):
    os.seteuid(number)
    try:
        yield
    finally:
        os.seteuid(0)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be several users")
class TestAcrossUsers:
    STRANGER = 54321

    def test_a_stranger_is_lent_nothing(self, rig, closing):
        caller = closing(socket.socket(socket.AF_UNIX))
        with as_user(self.STRANGER):
            caller.connect(desk_of(rig.proxy.address))
        assert socket.recv_fds(caller, 1, 2)[:2] == (b"F", [])
        assert_relaying(*rig.connect())

    def test_nothing_is_taken_from_a_stranger(self, closing):
        holder = closing(Listener())
        desk = closing(socket.socket(socket.AF_UNIX))
        desk.bind(desk_of(holder.address))
        with as_user(self.STRANGER):
            desk.listen()
        line = refusal(run("--takeover", "--listen", holder.address, holder.url), 1)
        assert "another user" in line

    def test_root_takes_over_from_a_process_that_dropped_its_privileges(self, start_rig,
                                                                        start_proxy):
        rig = start_rig(user="nobody")
        start_proxy(rig.upstream.url, listen=rig.proxy.address, user="nobody", takeover="on")
        assert rig.proxy.wait() == 0
        assert_relaying(*rig.connect())
