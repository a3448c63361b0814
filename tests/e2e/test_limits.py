"""Too many connections, and too few descriptors: refuse, stay calm, and recover."""

import contextlib
import resource
import select
import time

import pytest

from harness.admin import Admin
from harness.heads import request, upgrade_request
from harness.rig import error_line, finish_upgrade
from harness.service import assert_relaying, cpu_seconds, descriptors, hang_up
from harness.wire import STALL_SECONDS, Wire


@contextlib.contextmanager
def spare_descriptors(proxy, count):
    limits = resource.prlimit(proxy.pid, resource.RLIMIT_NOFILE)
    used = descriptors(proxy)
    free = [number for number in range(len(used) + count + 1) if number not in used]
    resource.prlimit(proxy.pid, resource.RLIMIT_NOFILE, (free[count], limits[1]))
    yield
    resource.prlimit(proxy.pid, resource.RLIMIT_NOFILE, limits)


def assert_waiting_calmly(proxy, wire):
    began, used = time.monotonic(), cpu_seconds(proxy)
    assert not select.select([wire.socket], [], [], STALL_SECONDS)[0]
    assert cpu_seconds(proxy) - used < (time.monotonic() - began) / 4


@pytest.mark.parametrize("workers", [1, 2])
def test_a_client_over_the_limit_gets_503_until_another_leaves(start_rig, workers):
    rig = start_rig(max_connections=2, workers=workers, admin="127.0.0.1:0")
    admin = Admin(rig.proxy)
    first, second = rig.connect(), rig.connect()
    third = rig.dial()
    third.write(upgrade_request())
    assert "max-connections" in error_line(third, 503)
    third.close()
    admin.wait_for("connections_closed_total", 1, reason="max-connections")
    hang_up(*first)
    admin.wait_for("worker_connections", 1)
    assert_relaying(*rig.connect())
    assert_relaying(*second)


def test_silent_clients_over_the_limit_hold_few_descriptors_and_are_counted(start_rig):
    rig = start_rig(max_connections=1, handshake_timeout="1h", admin="127.0.0.1:0")
    pair = rig.connect()
    before = len(descriptors(rig.proxy))
    crowd = [rig.dial() for _ in range(100)]
    assert crowd[-1].read_to_end() == b""
    waiting = len(descriptors(rig.proxy)) - before
    assert waiting < 40
    Admin(rig.proxy).wait_for("connections_closed_total", 100 - waiting, reason="max-connections")
    assert_relaying(*pair)


def test_the_default_limit_leaves_descriptors_for_every_client(launch, start_rig):
    def lower_limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 160))

    rig = start_rig()
    rig.proxy = launch("--listen", "127.0.0.1:0", "--workers", "2", rig.upstream.url,
                       preexec_fn=lower_limit)
    limit = int(rig.proxy.wait_for_line(r"max-connections (\d+)")[1])
    assert limit > 64 / 2
    for _ in range(limit):
        rig.connect()
    extra = rig.dial()
    extra.write(upgrade_request())
    error_line(extra, 503)


def test_without_descriptors_new_clients_wait_and_old_ones_go_on(rig):
    pair = rig.connect()
    head = upgrade_request()
    with spare_descriptors(rig.proxy, 0):
        waiting = rig.dial()
        waiting.write(head)
        rig.proxy.wait_for_line("cannot accept connections: Too many open files")
        assert_waiting_calmly(rig.proxy, waiting)
        assert_relaying(*pair)
    server = rig.accept()
    assert_relaying(*finish_upgrade(waiting, head, server, server.read_head()))
    assert rig.proxy.output.count("cannot accept") == 1


def test_without_a_descriptor_for_the_upstream_the_client_is_told(rig):
    with spare_descriptors(rig.proxy, 1):
        client = rig.dial()
        client.write(upgrade_request())
        assert client.read_head().status in (502, 503)
        client.close()
        assert "Too many open files" in rig.proxy.closed_line()["detail"]
    assert_relaying(*rig.connect())


def test_without_descriptors_the_admin_port_waits_too(start_rig, closing):
    proxy = start_rig(admin="127.0.0.1:0").proxy
    with spare_descriptors(proxy, 0):
        probe = closing(Wire.dial(Admin(proxy).address))
        probe.write(request("GET", "/healthz"))
        assert_waiting_calmly(proxy, probe)
    assert probe.read_head().status == 200
