"""TLS toward clients: versions, certificates, resumption, and handshakes that go wrong."""

import shutil
import ssl
import subprocess

import pytest

from harness import PATIENCE
from harness.deflate import DEFLATE
from harness.heads import request, response, upgrade_request
from harness.pages import sample
from harness.peer import deliver
from harness.rig import error_line
from harness.streams import ticks
from harness.tls import TLS_1_2, TLS_1_3, TlsRig, TlsWire, client_context
from harness.wire import Wire

both_versions = pytest.mark.parametrize("version", [TLS_1_2, TLS_1_3], ids=["1.2", "1.3"])


def bundles(*identities):
    return ",".join(str(identity.bundle) for identity in identities)


def assert_served(rig, client):
    client.write(request())
    server = rig.accept()
    server.read_head()
    server.write(response("204 No Content"))
    assert client.read_head().status == 204


def refusal(rig, **options):
    """The alert that a client gets. With TLS 1.3 it may come after the handshake."""
    with pytest.raises(ssl.SSLError) as caught:
        rig.dial(**options).read(1)
    line = rig.proxy.closed_line()
    assert (line["reason"], line["by"]) == ("client-tls", "client")
    return caught.value.reason, line["detail"]


def s_client(rig, *arguments, **options):
    return subprocess.Popen(
        ["openssl", "s_client", "-connect", rig.proxy.address, *arguments], text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)


@both_versions
def test_a_websocket_is_compressed_behind_tls(start_tls_rig, version):
    client, server = start_tls_rig(version=version).connect(DEFLATE)
    assert client.wire.tls.version() == version.name.replace("_", ".")
    assert all(frame.compressed for frame in deliver(server, client, ticks(20))[1:])
    deliver(client, server, ticks(20))


@pytest.mark.parametrize("version", ["-tls1", "-tls1_1"])
def test_older_versions_are_refused(start_tls_rig, version):
    rig = start_tls_rig()
    output, _ = s_client(rig, version, "-cipher", "ALL:@SECLEVEL=0").communicate(timeout=PATIENCE)
    assert "alert protocol version" in output
    assert "unsupported protocol" in rig.proxy.closed_line()["detail"]


def test_asking_to_renegotiate_ends_the_connection(start_tls_rig):
    """Were it only declined, a peer that never reads could pile up the refusals."""
    rig = start_tls_rig()
    with s_client(rig, "-tls1_2") as client:
        client.stdin.write("R\n")
        client.stdin.flush()
        assert "it asked to renegotiate" in rig.proxy.closed_line()["detail"]


@both_versions
def test_sni_picks_an_exact_name_then_a_wildcard_then_the_first(start_tls_rig, certificates,
                                                                version):
    rig = start_tls_rig(version=version, tls_cert=bundles(
        certificates.issue("first", "DNS:first.test"),
        certificates.issue("wildcard", "DNS:*.shop.test"),
        certificates.issue("exact", "DNS:www.shop.test,DNS:shop.test"),
        certificates.issue("later", "DNS:www.shop.test"),
    ))
    expected = {
        "www.shop.test": "exact", "WWW.Shop.Test": "exact", "shop.test": "exact",
        "api.shop.test": "wildcard", "a.b.shop.test": "first", "other.test": "first",
        None: "first",
    }
    assert {name: rig.dial(name).peer_subject for name in expected} == expected


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("name", ["app.test", "other.test", None])
def test_rsa_stands_beside_ecdsa(start_tls_rig, certificates, order, name):
    pair = [certificates.issue("ECDSA"), certificates.issue("RSA", key="rsa")]
    rig = start_tls_rig(tls_cert=bundles(*pair[::order]))
    for kind in "ECDSA", "RSA":
        context = client_context(certificates.root, version=TLS_1_2)
        context.set_ciphers(f"ECDHE-{kind}-AES128-GCM-SHA256")
        assert rig.dial(name, context).peer_subject == kind


def test_each_certificate_is_sent_with_its_own_chain(start_tls_rig, certificates):
    leaves = [
        certificates.issue(name, f"DNS:{name}", certificates.authority(f"for {name}",
                                                                       certificates.root))
        for name in ("a.test", "b.test")
    ]
    rig = start_tls_rig(tls_cert=",".join(str(leaf.chain) for leaf in leaves),
                        tls_key=",".join(str(leaf.key) for leaf in leaves))
    shown = [rig.dial(name).peer_subject for name in (None, "a.test", "b.test")]
    assert shown == ["a.test", "a.test", "b.test"]


@both_versions
@pytest.mark.parametrize("tickets", [True, False], ids=["tickets", "no_tickets"])
def test_a_session_resumes_on_any_worker(start_tls_rig, certificates, version, tickets):
    rig = start_tls_rig(workers=3, tls_client_ca=certificates.root.certificate,
                        tls_cert=bundles(certificates.server, certificates.issue("b", "DNS:b")))
    context = client_context(certificates.root, certificates.issue("alice"), version)
    context.options |= 0 if tickets else ssl.OP_NO_TICKET
    first = rig.dial("b", context)
    assert_served(rig, first)
    assert not first.tls.session_reused
    for _ in range(4):
        again = rig.dial("b", context, first.tls.session)
        assert_served(rig, again)
        assert again.tls.session_reused


@pytest.mark.parametrize("offered, chosen", [
    (["h2", "http/1.1"], "http/1.1"),
    (["http/1.0", "http/1.1"], "http/1.1"),
    (["http/1.0"], "http/1.0"),
    ([], None),
])
def test_alpn_settles_on_http_1(start_tls_rig, offered, chosen):
    rig = start_tls_rig()
    rig.context.set_alpn_protocols(offered)
    client = rig.dial()
    assert client.tls.selected_alpn_protocol() == chosen
    assert_served(rig, client)


def test_a_client_that_offers_only_other_protocols_is_refused(start_tls_rig):
    rig = start_tls_rig()
    rig.context.set_alpn_protocols(["h2", "imap"])
    assert "no application protocol" in refusal(rig)[1]


@both_versions
@pytest.mark.parametrize("auth, shown, reason", [
    (None, "good", None),
    (None, "chained", None),
    (None, "nothing", "did not return a certificate"),
    (None, "foreign", "unable to get local issuer certificate"),
    (None, "expired", "certificate has expired"),
    ("optional", "good", None),
    ("optional", "nothing", None),
    ("optional", "foreign", "unable to get local issuer certificate"),
])
def test_client_certificates(start_tls_rig, certificates, version, auth, shown, reason):
    staff = certificates.authority("staff")
    identity = {
        "nothing": lambda: None,
        "good": lambda: certificates.issue("alice", issuer=staff),
        "chained": lambda: certificates.issue("bob", issuer=certificates.authority("team", staff)),
        "foreign": lambda: certificates.issue("carol", issuer=certificates.authority("rival")),
        "expired": lambda: certificates.issue("dave", issuer=staff, valid="past"),
    }[shown]()
    rig = start_tls_rig(tls_client_ca=staff.certificate, tls_client_auth=auth)
    context = client_context(certificates.root, identity, version)
    if reason:
        assert reason in refusal(rig, context=context)[1]
    else:
        assert_served(rig, rig.dial(context=context))


def test_a_session_of_another_listener_does_not_stand_in_for_a_certificate(
        start_sample, closing, certificates):
    rig = start_sample(f"[listen staff]\nlisten = 127.0.0.2:0\n"
                       f"tls-client-ca = {certificates.root.certificate}\n",
                       tls_cert=certificates.server.bundle)
    context = client_context(certificates.root)

    def dial(host, session=None):
        address = rig.proxy.wait_for_line(rf"listening on.* ({host}:\d+)")[1]
        raw = closing(Wire.dial(address))
        return TlsWire(raw, context, session=session).shake_hands()

    public = dial("127.0.0.1")
    assert_served(rig, public)
    with pytest.raises(ssl.SSLError, match="certificate required"):
        dial("127.0.0.2", public.tls.session).read(1)


def test_plain_http_on_a_tls_port_is_told_so(start_tls_rig):
    rig = start_tls_rig()
    client = rig.dial_raw()
    client.write(upgrade_request())
    assert "expects TLS" in error_line(client, 400)
    assert rig.proxy.closed_line()["reason"] == "plain-on-tls"


def test_bytes_that_are_neither_tls_nor_http_are_logged(start_tls_rig):
    rig = start_tls_rig()
    rig.dial_raw().write(bytes(100))
    assert "does not speak TLS" in rig.proxy.closed_line()["detail"]


@pytest.mark.parametrize("sent", [b"", b"\x16", b"\x16\x03\x01\x02\x00\x01"])
def test_a_handshake_that_stalls_is_dropped_without_a_plain_answer(start_tls_rig, sent):
    rig = start_tls_rig(handshake_timeout="100ms", close_timeout="100ms")
    client = rig.dial_raw()
    client.write(sent)
    assert client.read_to_end() == b""
    line = rig.proxy.closed_line()
    assert line["reason"] == "request-timeout"
    assert "TLS handshake" in line["detail"]


def test_a_request_that_stalls_after_the_handshake_gets_408(start_tls_rig):
    start_tls_rig(handshake_timeout="1s").wait_for_handshake_timeout()


def test_clients_that_leave_during_the_handshake_do_no_harm(start_tls_rig):
    rig = start_tls_rig()
    for leave in Wire.close, Wire.reset:
        raw = rig.dial_raw()
        with pytest.raises(OSError):
            TlsWire(raw, rig.context).shake_hands(lambda hello: (raw.write(hello), leave(raw)))
    deliver(*rig.connect(), ticks(3))


def test_the_manuals_sample_with_two_sites(start_sample, closing, certificates, tmp_path):
    for name in "shop", "quotes":
        identity = certificates.issue(name, f"DNS:{name}.test")
        shutil.copy(identity.chain, tmp_path / f"{name}.crt")
        shutil.copy(identity.key, tmp_path / f"{name}.key")
    plain = start_sample(sample("tls.md", "Toward clients", "ini"))
    rig = TlsRig(plain.proxy, plain.upstream, closing, client_context(certificates.root))
    assert [rig.dial(name).peer_subject for name in (None, "quotes.test")] == ["shop", "quotes"]
    deliver(*rig.connect(DEFLATE), ticks(3))
