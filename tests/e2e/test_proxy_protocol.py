"""PROXY headers of both versions, from a balancer and to the server."""

import ipaddress
import struct

import pytest

from harness.heads import request, response, upgrade_request
from harness.pages import sample
from harness.peer import deliver
from harness.rig import error_line, finish_upgrade
from harness.streams import ticks
from harness.tls import TlsWire, trickle
from harness.wire import Listener

SIGNATURE = b"\r\n\r\n\0\r\nQUIT\n"
FOUR = ("203.0.113.7", "192.0.2.1", 4711, 443)
SIX = ("2001:db8::7", "2001:db8::1", 65535, 443)


def v1(source, destination, *ports):
    family = 6 if ":" in source else 4
    return f"PROXY TCP{family} {source} {destination} {ports[0]} {ports[1]}\r\n".encode()


def v2_raw(command, transport, body=b""):
    return SIGNATURE + struct.pack("!BBH", command, transport, len(body)) + body


def v2(source, destination, *ports, extra=b"", command=0x21):
    addresses = b"".join(ipaddress.ip_address(each).packed for each in (source, destination))
    body = addresses + struct.pack("!HH", *ports) + extra
    return v2_raw(command, 0x21 if ":" in source else 0x11, body)


def tlv(kind, value):
    return struct.pack("!BH", kind, len(value)) + value


WRITERS = {"v1": v1, "v2": v2}
both_versions = pytest.mark.parametrize("version", WRITERS)


@pytest.mark.parametrize("header, client", [
    pytest.param(v1(*FOUR), "203.0.113.7:4711", id="v1"),
    pytest.param(v1(*SIX), "[2001:db8::7]:65535", id="v1_ipv6"),
    pytest.param(v1("::ffff:203.0.113.7", "::1", 1, 2), "203.0.113.7:1", id="v1_mapped"),
    pytest.param(v2(*FOUR), "203.0.113.7:4711", id="v2"),
    pytest.param(v2(*SIX), "[2001:db8::7]:65535", id="v2_ipv6"),
    pytest.param(v2(*FOUR, extra=tlv(2, b"app.test") + tlv(4, bytes(65_000))), "203.0.113.7:4711",
                 id="v2_tlvs"),
    pytest.param(b"PROXY UNKNOWN\r\n", None, id="unknown"),
    pytest.param(b"PROXY UNKNOWN ::1 ::2 3 4\r\n", None, id="unknown_with_addresses"),
    pytest.param(v2_raw(0x20, 0), None, id="local"),
    pytest.param(v2(*FOUR, command=0x20), None, id="local_with_addresses"),
    pytest.param(v2_raw(0x21, 0x31, bytes(216)), None, id="v2_unix"),
])
def test_the_header_names_the_client(start_rig, header, client):
    rig = start_rig(proxy_protocol="on")
    head = upgrade_request()
    near, far, forwarded = rig.send_request(header, head)
    client = client or "{}:{}".format(*near.socket.getsockname())
    assert forwarded.get("X-Forwarded-For") == client.rpartition(":")[0].strip("[]")
    deliver(*finish_upgrade(near, head, far, forwarded), ticks(3))
    near.close()
    far.close()
    assert rig.proxy.closed_line()["client"] == client


@both_versions
def test_the_header_may_be_split_anywhere(start_rig, version):
    rig = start_rig(proxy_protocol="on")
    data = WRITERS[version](*FOUR) + request().encode()
    for cut in range(1, data.index(b"GET") + 2):
        client = rig.dial()
        client.write(data[:cut - 1])
        trickle(rig, client, data[cut - 1:cut])
        client.write(data[cut:])
        head = rig.accept().read_head()
        assert (head.line, head.get("X-Forwarded-For")) == ("GET / HTTP/1.1", FOUR[0])


@both_versions
@pytest.mark.parametrize("ahead", [0, 10, 200], ids=["together", "split", "apart"])
def test_tls_may_follow_the_header(start_tls_rig, version, ahead):
    rig = start_tls_rig(proxy_protocol="on")
    raw = rig.dial_raw()
    header = WRITERS[version](*FOUR)
    trickle(rig, raw, header[:ahead])
    rest = iter([header[ahead:]])
    client = TlsWire(raw, rig.context).shake_hands(lambda data: raw.write(next(rest, b""), data))
    client.write(request())
    head = rig.accept().read_head()
    assert (head.get("X-Forwarded-For"), head.get("X-Forwarded-Proto")) == (FOUR[0], "https")


@pytest.mark.parametrize("header", [
    pytest.param(b"", id="missing"),
    pytest.param(b"PROXY TCP4 203.0.113.7 192.0.2.1 4711\r\n", id="short"),
    pytest.param(v1("203.0.113.7", "::1", 1, 2), id="mixed_families"),
    pytest.param(v1("203.0.113.7", "192.0.2.1", 65536, 2), id="port"),
    pytest.param(v1(*FOUR).replace(b"\r", b""), id="bare_line_feed"),
    pytest.param(b"PROXY UNKNOWN " + b"x" * 200, id="endless"),
    pytest.param(v2(*FOUR, command=0x31), id="version_3"),
    pytest.param(v2_raw(0x21, 0x11, bytes(11)), id="v2_short"),
    pytest.param(v2_raw(0x21, 0x41, bytes(12)), id="v2_family"),
])
def test_a_missing_or_malformed_header_is_refused(start_rig, header):
    rig = start_rig(proxy_protocol="on")
    client = rig.dial()
    client.write(header, request())
    assert "PROXY header" in error_line(client, 400)
    client.close()
    assert rig.proxy.closed_line()["reason"] == "proxy-header"


def test_a_header_is_refused_where_none_is_expected(rig):
    client = rig.dial()
    client.write(v1(*FOUR), request())
    error_line(client, 400)


def test_a_header_that_stalls_times_out(start_rig):
    client = start_rig(proxy_protocol="on", handshake_timeout="100ms").dial()
    client.write(v2(*FOUR)[:-1])
    assert "PROXY header" in error_line(client, 408)


@pytest.mark.parametrize("sent", [v2_raw(0x20, 0), v1(*FOUR), b"PROXY TC"])
def test_a_health_check_that_sends_no_request_is_not_logged(start_rig, sent):
    rig = start_rig(proxy_protocol="on")
    check = rig.dial()
    check.write(sent)
    check.half_close()
    assert check.read_to_end() == b""
    for wire in rig.send_request(v1(*FOUR), request())[:2]:
        wire.close()
    assert rig.proxy.closed_line()["conn"] == "2"


def test_with_trusted_proxies_no_other_peer_may_send_a_header(start_rig):
    client = start_rig(proxy_protocol="on", trusted_proxies="127.0.0.2").dial()
    client.write(v1(*FOUR), request())
    assert "trusted-proxies" in error_line(client, 400)


@pytest.mark.parametrize("trusted, expected", [
    ("127.0.0.1", FOUR[0]), (f"127.0.0.1, {FOUR[0]}", f"198.51.100.1, {FOUR[0]}"),
])
def test_x_forwarded_for_is_believed_only_if_the_named_client_is_trusted(start_rig, trusted,
                                                                         expected):
    rig = start_rig(proxy_protocol="on", trusted_proxies=trusted)
    claim = request(headers=[("X-Forwarded-For", "198.51.100.1")])
    assert rig.send_request(v1(*FOUR), claim)[2].get("X-Forwarded-For") == expected


@both_versions
@pytest.mark.parametrize("listen", ["127.0.0.1:0", "[::1]:0"])
def test_the_server_gets_one_header_with_the_clients_endpoints(start_rig, version, listen):
    rig = start_rig(listen=listen, upstream_proxy_protocol=version)
    client = rig.dial()
    client.write(request())
    source, destination = client.socket.getsockname(), client.socket.getpeername()
    header = WRITERS[version](source[0], destination[0], source[1], destination[1])
    server = rig.accept()
    assert server.read(len(header)) == header
    server.read_head()
    server.write(response("204 No Content"))
    client.read_head()
    client.write(request(target="/again"))
    assert server.read_head().line == "GET /again HTTP/1.1"


@pytest.mark.parametrize("version, header", [("v1", b"PROXY UNKNOWN\r\n"), ("v2", v2_raw(0x20, 0))])
def test_a_client_on_a_unix_socket_is_unknown(start_rig, socket_folder, version, header):
    rig = start_rig(Listener(f"unix:{socket_folder}/out"), listen=f"unix:{socket_folder}/in",
                    upstream_proxy_protocol=version)
    rig.dial().write(request())
    assert rig.accept().read(len(header) + 3) == header + b"GET"


@both_versions
@pytest.mark.parametrize("endpoints", [FOUR, SIX], ids=["ipv4", "ipv6"])
def test_the_header_is_passed_on_ahead_of_tls(start_tls_rig, closing, version, endpoints):
    rig = start_tls_rig(both_legs=True, tls_cert=None, proxy_protocol="on",
                        upstream_proxy_protocol=version)
    rig.dial_raw().write(v2(*endpoints, extra=tlv(2, b"dropped")), request())
    raw = closing(rig.upstream.accept_raw())
    header = WRITERS[version](*endpoints)
    assert raw.socket.recv(len(header)) == header
    assert rig.upstream.secure(raw).read_head().line == "GET / HTTP/1.1"


def test_the_manuals_sample_between_a_balancer_and_a_server(start_sample):
    rig = start_sample(sample("client-address.md", "PROXY protocol", "ini"))
    rig.dial().write(v1(*FOUR), request())
    assert rig.accept().read(len(v2(*FOUR))) == v2(*FOUR)
