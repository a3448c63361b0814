"""`upstream = original` behind nftables, and connections that would go round for ever.

The firewall rules are the manual's. Every address but loopback exists only in namespaces that the
test makes.
"""

import os

import pytest

from harness.deflate import DEFLATE
from harness.heads import request, upgrade_request
from harness.namespaces import Namespace, as_user
from harness.pages import sample
from harness.peer import deliver
from harness.rig import error_line, finish_upgrade
from harness.streams import ticks
from harness.wire import Listener, Wire, format_address

PAGE = "client-address.md"
OTHER_USER = 65534
# By family: the client's host, and two addresses of the proxy's.
HOSTS = {
    "ipv4": ("192.0.2.2", "192.0.2.1", "192.0.2.3"),
    "ipv6": ("2001:db8::2", "[2001:db8::1]", "[2001:db8::3]"),
}


@pytest.fixture(params=HOSTS)
def hosts(request):
    return HOSTS[request.param]


@pytest.fixture
def network(closing):
    """The proxy's namespace and another, joined by a cable and to nothing else."""
    inside, outside = closing(Namespace()), closing(Namespace())
    inside.ip(f"link add name cable type veth peer name cable netns {outside.path}")
    for namespace, numbers in (inside, (1, 3)), (outside, (2,)):
        namespace.ip(*(f"address add 192.0.2.{n}/24 dev cable" for n in numbers),
                     *(f"address add 2001:db8::{n}/64 dev cable nodad" for n in numbers),
                     "link set cable up")
    return inside, outside


@pytest.fixture
def start(network, launch, tmp_path):
    """start(*arguments) runs the manual's configuration inside."""
    def start(*arguments):
        (tmp_path / "sample.ini").write_text(sample(PAGE, "Redirected traffic", "ini"))
        with network[0].entered():
            proxy = launch("-c", tmp_path / "sample.ini", "--workers", "2", *arguments)
        proxy.wait_for_line("listening on")
        return proxy

    return start


def rules(proxy_user):
    return sample(PAGE, "Redirected traffic", "nft").replace('"wspress"', str(proxy_user))


def assert_relayed(near, listener, closing):
    head = upgrade_request(DEFLATE)
    near.write(head)
    far = closing(listener.accept())
    client, server = finish_upgrade(near, head, far, far.read_head())
    assert deliver(server, client, ticks(5))[-1].compressed
    near.close()
    far.close()
    return server.request


def assert_loop(proxy, client, cause, connections):
    client.write(request())
    assert cause in error_line(client, 502)
    client.close()
    lines = proxy.closed_lines(connections)
    assert [line["reason"] for line in lines].count("loop") == 1
    assert max(int(line["conn"]) for line in lines) == connections


def test_arriving_traffic_goes_where_it_was_going(network, start, closing, hosts):
    inside, outside = network
    inside.nft(rules(os.geteuid()))
    proxy = start()
    for number, host in enumerate(hosts[1:], 1):
        with inside.entered():
            listener = closing(Listener(f"{host}:9000"))
        with outside.entered():
            near = closing(Wire.dial(listener.address))
        head = assert_relayed(near, listener, closing)
        assert (head.get("X-Forwarded-For"), head.get("Host")) == (hosts[0], "app.test")
        assert proxy.closed_lines(number)[-1]["upstream"] == listener.address


def test_leaving_traffic_goes_where_it_was_going(network, start, closing, hosts):
    inside, outside = network
    inside.nft(rules(os.geteuid()))
    start()
    with outside.entered():
        listener = closing(Listener(format_address((hosts[0], 9000))))
    with inside.entered(), as_user(OTHER_USER):
        near = closing(Wire.dial(listener.address))
    assert_relayed(near, listener, closing)


def test_a_proxy_header_names_the_original_destination(network, start, closing):
    inside, outside = network
    inside.nft(rules(os.geteuid()))
    start("--upstream-proxy-protocol", "v1")
    with inside.entered():
        listener = closing(Listener("192.0.2.3:9000"))
    with outside.entered():
        near = closing(Wire.dial(listener.address))
    near.write(request())
    expected = f"PROXY TCP4 192.0.2.2 192.0.2.3 {near.socket.getsockname()[1]} 9000\r\n"
    assert closing(listener.accept()).read_through(b"\n").decode() == expected


@pytest.mark.parametrize("firewall", [False, True], ids=["untracked", "tracked"])
def test_a_direct_connection_is_refused(network, start, closing, hosts, firewall):
    inside, outside = network
    if firewall:
        inside.nft(rules(os.geteuid()))
    proxy = start()
    with outside.entered():
        client = closing(Wire.dial(f"{hosts[1]}:8080"))
    assert_loop(proxy, client, "not redirected", connections=1)


def test_the_proxys_own_connections_being_redirected_is_noticed(network, start, closing, hosts):
    inside, outside = network
    inside.nft(rules(OTHER_USER))
    proxy = start()
    with outside.entered():
        client = closing(Wire.dial(f"{hosts[1]}:9000"))
    assert_loop(proxy, client, "redirects the proxy's own connections", connections=2)


@pytest.mark.parametrize("upstream", ["127.0.0.1:8080", "[::1]:8080", "localhost:8080"])
def test_an_upstream_that_is_the_proxys_own_port_is_noticed(network, start, closing, upstream):
    proxy = start(upstream)
    with network[0].entered():
        client = closing(Wire.dial("127.0.0.1:8080"))
    assert_loop(proxy, client, "the same address", connections=2)


def test_an_upstream_that_is_the_proxys_own_unix_socket_is_noticed(start_proxy, closing,
                                                                   socket_folder):
    address = f"unix:{socket_folder}/both"
    proxy = start_proxy(address, listen=address, max_connections=20)
    assert_loop(proxy, closing(Wire.dial(address)), "the same address", connections=2)


def test_a_server_on_the_same_port_of_another_address_is_no_loop(start_rig):
    listener = Listener("127.0.0.2:0")
    deliver(*start_rig(listener, listen=f"127.0.0.3:{listener.port}").connect(), ticks(3))
