"""Reloading and draining while connections speak TLS."""

import shutil
import signal
import ssl

import pytest

from harness.deflate import DEFLATE
from harness.frames import close
from harness.heads import request, response, upgrade_request
from harness.peer import deliver
from harness.rig import error_line, finish_upgrade
from harness.streams import ticks
from harness.tls import TlsListener, TlsRig, TlsWire, client_context, server_context


def reload(rig, outcome="reloaded"):
    rig.proxy.send_signal(signal.SIGHUP)
    return rig.proxy.wait_for_line(outcome)


def answer(client, server):
    server.write(response("204 No Content"))
    assert client.read_head().status == 204


@pytest.fixture
def site(certificates, tmp_path):
    return shutil.copy(certificates.issue("old").bundle, tmp_path / "site.pem")


def test_a_renewed_certificate_serves_new_connections_and_drops_none(start_tls_rig, certificates,
                                                                     site):
    rig = start_tls_rig(both_legs=True, tls_cert=f"{site},{certificates.server.bundle}")
    unfinished = TlsWire(rig.dial_raw(), rig.context)
    client, server = rig.connect(DEFLATE)
    kept, far, _ = rig.send_request(request())
    answer(kept, far)
    shutil.copy(certificates.issue("new").bundle, site)
    reload(rig)

    assert rig.dial().peer_subject == "new"
    assert unfinished.shake_hands().peer_subject == "old"
    deliver(server, client, ticks(5))
    for wire in client.wire, server.wire, unfinished:
        wire.close()
    head = upgrade_request(DEFLATE)
    kept.write(head)
    assert far.read_to_end() == b""
    far = rig.accept()
    deliver(*finish_upgrade(kept, head, far, far.read_head()), ticks(5))


def test_a_bad_certificate_on_reload_leaves_the_old_one(start_tls_rig, certificates, site):
    rig = start_tls_rig(tls_cert=site)
    site.write_text(certificates.server.chain.read_text() + certificates.root.key.read_text())
    reload(rig, "the key does not match")
    assert rig.dial().peer_subject == "old"


def test_an_expired_certificate_is_served_with_a_warning(start_tls_rig, certificates):
    rig = start_tls_rig(tls_cert=certificates.issue("late", valid="past").bundle)
    rig.proxy.wait_for_line("warn .*has expired")
    with pytest.raises(ssl.SSLError, match="has expired"):
        rig.dial()


def test_a_session_does_not_outlive_the_trust_in_its_client(start_tls_rig, certificates, tmp_path):
    authorities = shutil.copy(certificates.root.certificate, tmp_path / "clients.pem")
    rig = start_tls_rig(tls_client_ca=authorities)
    rig.context = client_context(certificates.root, certificates.issue("alice"))
    session = rig.connect()[0].wire.tls.session
    shutil.copy(certificates.authority("other").certificate, authorities)
    reload(rig)
    with pytest.raises(ssl.SSLError, match="unknown ca"):
        rig.dial(session=session).read(1)


def test_a_session_does_not_outlive_the_trust_in_its_server(start_rig, certificates, tmp_path):
    authorities = shutil.copy(certificates.root.certificate, tmp_path / "servers.pem")
    rig = start_rig(TlsListener(server_context(certificates.server)), upstream_ca=authorities)
    rig.connect()
    shutil.copy(certificates.authority("other").certificate, authorities)
    reload(rig)
    client = rig.dial()
    client.write(request())
    with pytest.raises(ssl.SSLError):
        rig.accept()
    assert "issuer" in error_line(client, 502)


def test_a_kept_connection_does_not_reach_routes_that_now_need_a_certificate(
        start_sample, closing, certificates, tmp_path):
    plain = start_sample("[route open]\nmatch-path = /open\n", tls_cert=certificates.server.bundle)
    rig = TlsRig(plain.proxy, plain.upstream, closing, client_context(certificates.root))
    kept, server, _ = rig.send_request(request(target="/open"))
    answer(kept, server)
    (tmp_path / "sample.ini").write_text(
        f"tls-client-ca = {certificates.root.certificate}\n"
        "[route staff]\nmatch-path = /staff\nhost = staff.test\n")
    reload(rig)
    kept.write(request(target="/staff"))
    assert rig.accept().read_head().get("Host") == "app.test"


def test_draining_ends_both_legs_with_1001_and_close_notify(start_tls_rig):
    rig = start_tls_rig(both_legs=True, drain_timeout="10s")
    client, server = rig.connect(DEFLATE)
    rig.proxy.send_signal(signal.SIGTERM)
    assert client.receive_close() == 1001
    deliver(client, server, [*ticks(3), close(1001)])
    server.send(close(1001))
    server.wire.half_close()
    client.expect_end()
    client.wire.half_close()
    server.expect_end()
    assert rig.proxy.wait() == 0


def test_draining_does_not_wait_for_ever_on_silent_peers(start_tls_rig):
    rig = start_tls_rig(both_legs=True, drain_timeout="500ms")
    silent = rig.dial_raw()
    client, server = rig.connect(DEFLATE)
    assert rig.proxy.stop() == 0
    assert silent.read_to_end() == b""
    for peer in client, server:
        assert peer.receive_close() == 1001
        peer.expect_end()
