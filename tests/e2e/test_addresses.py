"""IPv4, IPv6, Unix sockets and names, for listening and for the upstream."""

import pytest

from harness.deflate import DEFLATE
from harness.dns import NameServer
from harness.heads import request, upgrade_request
from harness.peer import deliver
from harness.rig import error_line, finish_upgrade
from harness.streams import ticks
from harness.wire import Listener, Wire


def has_ipv6():
    try:
        Listener("[::1]:0").close()
    except OSError:
        return False
    return True


needs_ipv6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")


def assert_relays(rig):
    client, server = rig.connect(DEFLATE)
    deliver(client, server, ticks(5))
    assert deliver(server, client, ticks(5))[-1].compressed


@pytest.fixture
def named_rig(start_rig, closing):
    """A rig whose upstream goes by `name`, and the name server that knows feed.test."""
    def start(addresses, name="feed.test", listener=None, **options):
        listener = listener or Listener()
        names = closing(NameServer({"feed.test": addresses}))
        url = f"ws://{name}:{listener.port}"
        return start_rig(listener, url, resolver=names.address, **options), names

    return start


@needs_ipv6
def test_ipv6_on_both_legs(start_rig):
    rig = start_rig(Listener("[::1]:0"), listen="[::1]:0")
    assert rig.proxy.address.startswith("[::1]:")
    assert_relays(rig)


@needs_ipv6
def test_a_bare_port_listens_on_both_families(start_rig, closing):
    rig = start_rig(listen=":0")
    port = rig.proxy.address.rpartition(":")[2]
    for host in "127.0.0.1", "[::1]":
        closing(Wire.dial(f"{host}:{port}")).write(request(target="/seen"))
        assert rig.accept().read_head().target == "/seen"


def test_unix_sockets_on_both_legs(start_rig, socket_folder):
    listen = f"unix:{socket_folder}/proxy"
    rig = start_rig(Listener(f"unix:{socket_folder}/server"), listen=listen, workers=2)
    assert rig.proxy.address == listen
    assert_relays(rig)


def test_a_unix_socket_can_be_listened_on_again(start_rig, socket_folder):
    listen = f"unix:{socket_folder}/proxy"
    Listener(listen).close()
    assert start_rig(listen=listen).proxy.stop() == 0
    assert_relays(start_rig(listen=listen))


def test_a_missing_unix_upstream_gives_502(start_rig, socket_folder):
    client = start_rig(url=f"unix:{socket_folder}/absent").dial()
    client.write(upgrade_request())
    assert error_line(client, 502)


@pytest.mark.parametrize("form, target", [
    ("{}", "/feed?a=1"),
    ("http://{}", "/feed?a=1"),
    ("ws://{}/", "/feed?a=1"),
    ("ws://{}/v2", "/v2/feed?a=1"),
    ("ws://{}/v2/live/", "/v2/live/feed?a=1"),
])
def test_a_path_in_the_upstream_url_goes_before_the_requests(start_rig, form, target):
    listener = Listener()
    rig = start_rig(listener, form.format(listener.address))
    _, server = rig.connect(request=upgrade_request(target="/feed?a=1"))
    assert server.request.target == target


def test_a_name_is_resolved(named_rig):
    rig, _ = named_rig(["127.0.0.1"], host="upstream")
    _, server = rig.connect()
    assert server.request.get("Host") == f"feed.test:{rig.upstream.port}"


def test_localhost_needs_no_name_server(named_rig):
    rig, _ = named_rig([], name="localhost")
    assert_relays(rig)


def test_every_address_of_a_name_is_tried(named_rig, closing):
    rig, _ = named_rig(["127.0.0.2", "127.0.0.3", "127.0.0.1"])
    for refusing in "127.0.0.2", "127.0.0.3":
        closing(Listener(f"{refusing}:{rig.upstream.port}", backlog=None))
    assert_relays(rig)


@needs_ipv6
@pytest.mark.parametrize("listening, refusing", [("[::1]", "127.0.0.1"), ("127.0.0.1", "[::1]")])
def test_both_families_of_a_name_are_tried(named_rig, closing, listening, refusing):
    rig, _ = named_rig(["::1", "127.0.0.1"], listener=Listener(f"{listening}:0"))
    closing(Listener(f"{refusing}:{rig.upstream.port}", backlog=None))
    assert_relays(rig)


@needs_ipv6
def test_an_ipv4_address_that_comes_late_is_still_tried(named_rig, closing):
    rig, names = named_rig(["::1", "127.0.0.1"], handshake_timeout="1s")
    closing(Listener(f"[::1]:{rig.upstream.port}", backlog=None))
    names.hold(versions=[4])
    client = rig.dial()
    client.write(request(target="/seen"))
    names.wait_for_held_query()
    rig.wait_for_handshake_timeout()
    assert client.is_quiet()
    names.release()
    assert rig.accept().read_head().target == "/seen"


def test_a_name_server_may_ignore_queries_for_ipv6(named_rig):
    rig, names = named_rig(["127.0.0.1"], connect_timeout="2s")
    names.hold(versions=[6])
    assert_relays(rig)


def test_an_unknown_name_gives_502(named_rig):
    rig, _ = named_rig([], name="absent.test")
    client = rig.dial()
    client.write(upgrade_request())
    assert error_line(client, 502)


def test_a_slow_lookup_does_not_stall_other_connections(named_rig):
    rig, names = named_rig(["127.0.0.1"])
    established = rig.connect(DEFLATE)
    names.hold()
    upgrade = upgrade_request(DEFLATE)
    client = rig.dial()
    client.write(upgrade)
    names.wait_for_held_query()
    deliver(*established, ticks(5))
    names.release()
    server = rig.accept()
    deliver(*finish_upgrade(client, upgrade, server, server.read_head()), ticks(5))


def test_a_lookup_slower_than_connect_timeout_gives_504(named_rig):
    rig, names = named_rig(["127.0.0.1"], connect_timeout="1s")
    names.hold()
    client = rig.dial()
    client.write(upgrade_request())
    assert error_line(client, 504)
    names.release()
    assert_relays(rig)


def test_a_client_may_leave_during_a_lookup(named_rig):
    rig, names = named_rig(["127.0.0.1"], connect_timeout="1s")
    names.hold()
    client = rig.dial()
    client.write(upgrade_request())
    names.wait_for_held_query()
    client.reset()
    rig.proxy.closed_line()
    names.release()
    assert_relays(rig)
