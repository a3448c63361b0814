"""max-connections-per-address: who counts as one client, and what it gets past its limit."""

import socket

import pytest

from harness.admin import Admin
from harness.heads import request, response, upgrade_request
from harness.rig import error_line, finish_upgrade
from harness.service import assert_relaying, descriptors, hang_up, reload
from harness.wire import Wire, parse_address


@pytest.fixture
def dial_from(closing):
    """dial_from(host, rig) connects from another loopback address."""
    def dial(host, rig):
        _, target = parse_address(rig.proxy.address)
        return closing(Wire(socket.create_connection(target, source_address=(host, 0))))

    return dial


def upgrade(rig, wire, head=None):
    head = head or upgrade_request()
    wire.write(head)
    server = rig.accept()
    return finish_upgrade(wire, head, server, server.read_head())


def assert_refused(wire, head=None):
    wire.write(head or upgrade_request())
    assert "max-connections-per-address" in error_line(wire, 429)
    wire.close()


def announced(rig, source):
    """A connection that has begun with a PROXY header."""
    family, destination = (6, "2001:db8::1") if ":" in source else (4, "192.0.2.1")
    wire = rig.dial()
    wire.write(f"PROXY TCP{family} {source} {destination} 4711 443\r\n".encode())
    return wire


def forwarded(chain, make=upgrade_request):
    return make(headers=[("X-Forwarded-For", chain)])


@pytest.mark.parametrize("workers", [1, 3])
def test_a_client_past_its_limit_gets_429_until_one_of_its_own_ends(start_rig, dial_from, workers):
    rig = start_rig(max_connections_per_address=2, workers=workers, admin="127.0.0.1:0")
    admin = Admin(rig.proxy)
    first, second = rig.connect(), rig.connect()
    assert_refused(rig.dial())
    admin.wait_for("connections_closed_total", 1, reason="address-limit")
    assert_relaying(*upgrade(rig, dial_from("127.0.0.2", rig)))
    hang_up(*first)
    admin.wait_for("worker_connections", 2)
    assert_relaying(*rig.connect())
    assert_refused(rig.dial())
    assert_relaying(*second)


def test_a_silent_crowd_from_one_address_leaves_room_for_others(start_rig, dial_from):
    rig = start_rig(max_connections_per_address=2, max_connections=3, handshake_timeout="1h")
    before = len(descriptors(rig.proxy))
    crowd = [rig.dial() for _ in range(100)]
    assert crowd[-1].read_to_end() == b""
    assert len(descriptors(rig.proxy)) - before < 40
    assert rig.proxy.closed_line()["reason"] == "address-limit"
    assert_relaying(*upgrade(rig, dial_from("127.0.0.2", rig)))


def test_the_refusal_reaches_a_client_that_speaks_tls(start_tls_rig):
    rig = start_tls_rig(max_connections_per_address=1)
    rig.connect()
    assert_refused(rig.dial())


@pytest.mark.parametrize("bits, first, same, other", [
    (None, "203.0.113.7", "::ffff:203.0.113.7", "::ffff:203.0.113.8"),
    (None, "2001:db8:0:1::7", "2001:db8:0:1:ffff::8", "2001:db8::7"),
    (52, "2001:db8:0:1000::7", "2001:db8:0:1fff::7", "2001:db8::7"),
    (128, "2001:db8::7", "2001:db8::7", "2001:db8::6"),
])
def test_a_proxy_header_names_the_client_and_ipv6_counts_by_prefix(start_rig, bits, first, same,
                                                                   other):
    rig = start_rig(max_connections_per_address=1, proxy_protocol="on", ipv6_prefix_bits=bits)
    upgrade(rig, announced(rig, first))
    assert_refused(announced(rig, same))
    upgrade(rig, announced(rig, other))


def test_a_crowd_behind_a_proxy_header_is_cut_off_too(start_rig):
    rig = start_rig(max_connections_per_address=1, proxy_protocol="on", handshake_timeout="1h")
    pair = upgrade(rig, announced(rig, "203.0.113.7"))
    for _ in range(40):
        announced(rig, "203.0.113.7")
    assert {line["reason"] for line in rig.proxy.closed_lines(40 - 32)} == {"address-limit"}
    assert_relaying(*pair)


def test_a_trusted_proxy_is_not_counted_but_the_clients_that_it_names_are(start_rig):
    rig = start_rig(max_connections_per_address=1, trusted_proxies="127.0.0.1, 10.0.0.0/8")
    for head in None, None, forwarded("unknown"), forwarded("203.0.113.7"), forwarded("::2"):
        rig.connect(request=head)
    for chain in "198.51.100.1, 203.0.113.7, 10.0.0.1", "203.0.113.7:4711", "[::2]:4711":
        assert_refused(rig.dial(), forwarded(chain))
    assert rig.proxy.closed_line()["forwarded_for"] == "203.0.113.7"


def test_a_named_client_counts_only_until_its_request_is_answered(start_rig):
    rig = start_rig(max_connections_per_address=1, trusted_proxies="127.0.0.1")
    balancer, server, _ = rig.send_request(forwarded("203.0.113.7", request))
    assert_refused(rig.dial(), forwarded("203.0.113.7"))
    server.write(response("204 No Content"))
    balancer.read_head()
    rig.connect(request=forwarded("203.0.113.7"))
    assert_refused(balancer, forwarded("203.0.113.7"))


def test_an_untrusted_peer_cannot_name_another_client(start_rig):
    rig = start_rig(max_connections_per_address=1)
    rig.connect(request=forwarded("203.0.113.7"))
    assert_refused(rig.dial(), forwarded("203.0.113.8"))


def test_peers_on_a_unix_socket_are_not_counted(start_rig, socket_folder):
    rig = start_rig(max_connections_per_address=1, listen=f"unix:{socket_folder}/in")
    for pair in [rig.connect(), rig.connect()]:
        assert_relaying(*pair)


def test_the_counts_outlast_a_reload_and_a_lower_limit_closes_nothing(start_sample, tmp_path):
    rig = start_sample("max-connections-per-address = 3")
    pairs = [rig.connect(), rig.connect()]
    (tmp_path / "sample.ini").write_text("max-connections-per-address = 1")
    assert reload(rig.proxy) == "reloaded"
    assert_refused(rig.dial())
    (tmp_path / "sample.ini").write_text("max-connections-per-address = off")
    assert reload(rig.proxy) == "reloaded"
    for pair in [*pairs, rig.connect()]:
        assert_relaying(*pair)
