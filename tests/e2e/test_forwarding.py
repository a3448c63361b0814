"""X-Forwarded-For, -Proto and -Host: who is believed, and what the server is told."""

import pytest

from harness.heads import Head, request, response, upgrade_request
from harness.pages import sample

FIELDS = ("X-Forwarded-For", "X-Forwarded-Proto", "X-Forwarded-Host")
CLAIMS = list(zip(FIELDS, ("203.0.113.7", "https", "www.example.com")))


def told(head):
    return tuple(map(head.get, FIELDS))


def forwarded(rig, headers=()):
    return told(rig.send_request(upgrade_request(headers=headers))[2])


@pytest.mark.parametrize("trusted", [None, "127.0.0.1"])
def test_the_server_is_told_the_client_its_scheme_and_its_host(start_rig, trusted):
    rig = start_rig(trusted_proxies=trusted, host="inner.test")
    assert forwarded(rig) == ("127.0.0.1", "http", "app.test")


def test_the_scheme_is_https_behind_tls(start_tls_rig):
    assert forwarded(start_tls_rig()) == ("127.0.0.1", "https", "app.test")


@pytest.mark.parametrize("trusted", [None, "127.0.0.2, ::1, unix"])
def test_an_untrusted_peers_claims_are_replaced_in_any_case_and_number(start_rig, trusted):
    claims = [*CLAIMS, *((name.lower(), value) for name, value in CLAIMS), (FIELDS[0], "")]
    rig = start_rig(trusted_proxies=trusted)
    client, server, head = rig.send_request(request(headers=claims))
    assert told(head) == ("127.0.0.1", "http", "app.test")
    client.close()
    server.close()
    assert "forwarded_for" not in rig.proxy.closed_line()


def test_a_claimed_host_is_dropped_when_the_request_has_none(rig):
    head = rig.send_request(Head("GET / HTTP/1.0", CLAIMS))[2]
    assert told(head) == ("127.0.0.1", "http", None)


def test_a_trusted_peers_claims_are_kept_and_it_joins_the_list(start_rig):
    rig = start_rig(trusted_proxies="127.0.0.0/8")
    assert forwarded(rig, [*CLAIMS, ("x-forwarded-for", "198.51.100.1, 198.51.100.2")]) == (
        "203.0.113.7, 198.51.100.1, 198.51.100.2, 127.0.0.1", "https", "www.example.com")


@pytest.mark.parametrize("chain, logged", [
    ("203.0.113.7", "203.0.113.7"),
    ("198.51.100.9, 203.0.113.7, 127.0.0.9", "203.0.113.7"),
    ("127.0.0.8, 127.0.0.9", "127.0.0.8"),
])
def test_the_log_names_the_nearest_hop_that_is_not_trusted(start_rig, chain, logged):
    rig = start_rig(trusted_proxies="127.0.0.0/8")
    for peer in rig.connect(request=upgrade_request(headers=[(FIELDS[0], chain)])):
        peer.wire.close()
    assert rig.proxy.closed_line()["forwarded_for"] == logged


def test_switched_off_the_fields_pass_as_they_came(start_rig):
    rig = start_rig(forwarded_headers="off")
    assert forwarded(rig) == (None, None, None)
    assert forwarded(rig, CLAIMS) == tuple(value for _, value in CLAIMS)


@pytest.mark.parametrize("trusted, expected", [(None, "::1"), ("::1", "203.0.113.7, ::1")])
def test_an_ipv6_peer_is_named_without_brackets(start_rig, trusted, expected):
    assert forwarded(start_rig(listen="[::1]:0", trusted_proxies=trusted), CLAIMS)[0] == expected


@pytest.mark.parametrize("trusted, expected", [
    (None, (None, "http", "app.test")),
    ("unix", ("203.0.113.7", "https", "www.example.com")),
])
def test_a_peer_on_a_unix_socket_has_no_address(start_rig, socket_folder, trusted, expected):
    rig = start_rig(listen=f"unix:{socket_folder}/in", trusted_proxies=trusted)
    assert forwarded(rig, CLAIMS) == expected


@pytest.mark.parametrize("trusted", [None, "127.0.0.1"])
def test_every_request_of_a_connection_is_treated_alike(start_rig, trusted):
    client, server, _ = start_rig(trusted_proxies=trusted).send_request(request())
    for claim in "203.0.113.1", "203.0.113.2":
        server.write(response("204 No Content"))
        client.read_head()
        client.write(request(headers=[(FIELDS[0], claim)]))
        chain = f"{claim}, 127.0.0.1" if trusted else "127.0.0.1"
        assert told(server.read_head()) == (chain, "http", "app.test")


def test_other_fields_that_name_a_client_pass_unchanged(rig):
    others = [("Forwarded", "for=203.0.113.7"), ("X-Real-IP", "203.0.113.7"),
              ("X_Forwarded_For", "203.0.113.7")]
    head = rig.send_request(request(headers=others))[2]
    assert [(name, head.get(name)) for name, _ in others] == others


def test_the_manuals_sample_behind_a_local_balancer(start_sample):
    rig = start_sample(sample("client-address.md", "X-Forwarded fields", "ini"))
    assert forwarded(rig, CLAIMS)[0] == "203.0.113.7, 127.0.0.1"
