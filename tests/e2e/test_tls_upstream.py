"""TLS toward the server: what is verified, what it is shown, and how failures are told."""

import os
import shutil
import ssl

import pytest

from harness.certificates import openssl
from harness.deflate import DEFLATE
from harness.heads import response, upgrade_request
from harness.pages import sample
from harness.peer import deliver
from harness.proxy import environment
from harness.rig import Rig, error_line
from harness.streams import ticks
from harness.tls import TLS_1_2, TLS_1_3, TlsListener, server_context

both_versions = pytest.mark.parametrize("version", [TLS_1_2, TLS_1_3], ids=["1.2", "1.3"])


@pytest.fixture
def start(start_rig, certificates):
    """start(identity, name, **options): the proxy knows the server as `name`, and trusts root."""
    def start(identity=None, name=None, version=None, address="127.0.0.1:0", clients=None,
              **options):
        context = server_context(identity or certificates.server, version, clients)
        listener = TlsListener(context, address)
        url = name and f"wss://{name}:{listener.port}"
        return start_rig(listener, url, **{"upstream_ca": certificates.root.certificate, **options})

    return start


def assert_bad_gateway(rig, client, reason):
    assert reason in error_line(client, 502)
    client.close()
    line = rig.proxy.closed_line()
    assert (line["reason"], line["status"]) == ("upstream-tls", "502")
    assert reason in line["detail"]


def assert_handshake_fails(rig, reason):
    client = rig.dial()
    client.write(upgrade_request())
    raw = rig.upstream.accept_raw()
    with pytest.raises(ssl.SSLError):
        rig.upstream.secure(raw)
    raw.close()
    assert_bad_gateway(rig, client, reason)


@both_versions
def test_a_plain_client_reaches_a_compressing_server_over_tls(start, version):
    client, server = start(version=version, mode="strip").connect(answer=DEFLATE)
    deliver(server, client, ticks(20))
    assert deliver(client, server, ticks(20))[-1].compressed


@pytest.mark.parametrize("options, sni", [
    ({}, None),
    ({"address": "[::1]:0"}, None),
    ({"name": "localhost"}, "localhost"),
    ({"upstream_name": "app.test"}, "app.test"),
    ({"upstream_name": "app.test."}, "app.test"),
    ({"name": "localhost", "upstream_name": "127.0.0.1"}, None),
])
def test_sni_holds_a_name_and_never_an_address(start, options, sni):
    rig = start(**options)
    rig.connect()
    assert rig.upstream.names == [sni]


def test_the_server_is_offered_http_1_1(start):
    rig = start()
    rig.upstream.context.set_alpn_protocols(["h2", "http/1.1"])
    assert rig.connect()[1].wire.tls.selected_alpn_protocol() == "http/1.1"


@pytest.mark.parametrize("host, expected", [
    (None, "localhost:{port}"), ("client", "app.test"), ("other.test", "other.test"),
])
def test_over_tls_host_is_the_servers_own_unless_set(start, host, expected):
    rig = start(name="localhost", host=host)
    head = rig.connect()[1].request
    assert head.get("Host") == expected.format(port=rig.upstream.port)
    assert head.get("X-Forwarded-Host") == "app.test"


@both_versions
@pytest.mark.parametrize("issued, options, reason", [
    ({"names": "DNS:other.test"}, {"name": "localhost"}, "hostname mismatch"),
    ({"names": "DNS:localhost,IP:127.0.0.2"}, {}, "IP address mismatch"),
    ({"names": "IP:127.0.0.1"}, {"upstream_name": "app.test"}, "hostname mismatch"),
    ({"names": "DNS:*.app.test"}, {"upstream_name": "a.b.app.test"}, "hostname mismatch"),
    ({"names": "IP:127.0.0.1", "valid": "past"}, {}, "certificate has expired"),
    ({"names": "IP:127.0.0.1", "valid": "future"}, {}, "certificate is not yet valid"),
    ({"names": "IP:127.0.0.1"}, {"upstream_ca": None}, "unable to get local issuer certificate"),
])
def test_a_bad_certificate_gives_502_with_the_reason(start, certificates, version, issued, options,
                                                     reason):
    rig = start(certificates.issue("bad", **issued), version=version, **options)
    assert_handshake_fails(rig, reason)


def test_a_self_signed_certificate_is_refused(start, certificates):
    rig = start(certificates.authority("localhost"), "localhost")
    assert_handshake_fails(rig, "signed certificate")


def test_a_certificate_signed_by_a_mere_server_is_refused(start, certificates):
    rig = start(certificates.issue("bad", "IP:127.0.0.1", certificates.server))
    assert_handshake_fails(rig, "invalid CA certificate")


def test_upstream_verify_off_accepts_anything(start, certificates):
    identity = certificates.issue("bad", "DNS:other.test", valid="past")
    deliver(*start(identity, upstream_ca=None, upstream_verify="off").connect(), ticks(3))


@pytest.mark.parametrize("trusted", ["root", "intermediate", "leaf", "folder"])
def test_upstream_ca_may_be_any_link_of_the_chain(start, certificates, tmp_path, trusted):
    root = certificates.root.certificate
    intermediate = certificates.authority("intermediate", certificates.root)
    leaf = certificates.issue("leaf", "DNS:*.app.test", intermediate)
    shutil.copy(root, tmp_path / (openssl("x509", "-hash", "-noout", "-in", root).strip() + ".0"))
    paths = {"root": root, "intermediate": intermediate.certificate, "leaf": leaf.certificate,
             "folder": tmp_path}
    rig = start(leaf, upstream_ca=paths[trusted], upstream_name="www.app.test")
    deliver(*rig.connect(), ticks(3))


@pytest.mark.parametrize("own_authority", [False, True])
def test_the_systems_authorities_count_unless_upstream_ca_is_set(launch, closing, certificates,
                                                                 own_authority):
    upstream = closing(TlsListener(server_context(certificates.server)))
    own = ["--upstream-ca", certificates.authority("other").certificate] if own_authority else []
    system = {"SSL_CERT_FILE": os.fspath(certificates.root.certificate)}
    proxy = launch("--listen", "127.0.0.1:0", *own, upstream.url, env={**environment(), **system})
    rig = Rig(proxy, upstream, closing)
    if own_authority:
        assert_handshake_fails(rig, "unable to get local issuer certificate")
    else:
        deliver(*rig.connect(), ticks(3))


@both_versions
def test_the_server_is_shown_upstream_cert(start, certificates, version):
    own = certificates.issue("proxy", issuer=certificates.authority("team", certificates.root))
    rig = start(version=version, clients=certificates.root, upstream_cert=own.chain,
                upstream_key=own.key)
    assert rig.connect()[1].wire.peer_subject == "proxy"


@pytest.mark.parametrize("version, alert", [
    (TLS_1_2, "handshake failure"), (TLS_1_3, "certificate required"),
])
def test_a_server_that_wants_a_certificate_gives_502(start, certificates, version, alert):
    assert_handshake_fails(start(version=version, clients=certificates.root), alert)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_server_with_an_older_version_gives_502(start):
    rig = start(version=ssl.TLSVersion.TLSv1_1)
    rig.upstream.context.set_ciphers("ALL:@SECLEVEL=0")
    assert_handshake_fails(rig, "protocol")


@both_versions
def test_later_connections_resume_the_session(start, version):
    rig = start(version=version, workers=3)
    reused = []
    for _ in range(5):
        client, server = rig.connect()
        reused.append(server.wire.tls.session_reused)
        client.wire.reset()
        server.expect_end()
    assert reused == [False, True, True, True, True]


@pytest.mark.parametrize("act, reason", [
    pytest.param(lambda raw: raw.write(response("400 Bad Request")), "does not speak TLS",
                 id="plain"),
    pytest.param(lambda raw: raw.half_close(), "during the handshake", id="closes"),
    pytest.param(lambda raw: raw.reset(), "during the handshake", id="resets"),
])
def test_a_server_that_does_not_shake_hands_gives_502(start, closing, act, reason):
    rig = start()
    client = rig.dial()
    client.write(upgrade_request())
    raw = closing(rig.upstream.accept_raw())
    raw.wait_for_bytes(1)
    act(raw)
    assert_bad_gateway(rig, client, reason)


def test_a_handshake_that_stalls_gives_504(start):
    rig = start(connect_timeout="300ms")
    client = rig.dial()
    client.write(upgrade_request())
    assert "TLS handshake" in error_line(client, 504)
    client.close()
    assert rig.proxy.closed_line()["reason"] == "connect-timeout"


def test_the_manuals_sample_with_a_private_authority(start_sample, certificates, tmp_path):
    shutil.copy(certificates.root.certificate, tmp_path / "company-ca.pem")
    shutil.copy(certificates.issue("proxy").bundle, tmp_path / "wspress.pem")
    identity = certificates.issue("feed", "DNS:feed.internal")
    listener = TlsListener(server_context(identity, client_authority=certificates.root))
    _, server = start_sample(sample("tls.md", "Toward the server", "ini"), listener).connect()
    assert (server.wire.peer_subject, server.request.get("Host")) == ("proxy", "feed.internal")
