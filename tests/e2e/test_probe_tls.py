"""`wspress probe wss://...`."""

import contextlib
import shlex
import ssl

import pytest

from harness.probe import Probe, feed, serve
from harness.proxy import run
from harness.streams import ticks
from harness.tls import TlsListener, server_context
from harness.wire import Listener


@pytest.mark.parametrize("flag", ["--upstream-ca", "--upstream-verify"])
def test_the_command_trusts_the_server_as_the_probe_did(closing, certificates, flag):
    listener = closing(TlsListener(server_context(certificates.server)))
    url = f"wss://localhost:{listener.port}"
    trust = [flag, str(certificates.root.certificate) if flag == "--upstream-ca" else "off"]
    probe = closing(Probe(url, "--json", "--time", "off", *trust))
    for messages in (ticks(), []):
        feed(serve(closing(listener.accept())), messages)
    report = probe.report()
    assert report["server"]["accepts_brotli"] is False
    assert (report["traffic"]["messages"], listener.names) == (1000, ["localhost"] * 2)
    arguments = shlex.split(report["recommendation"]["command"])[1:]
    assert arguments[-3:] == [*trust, url]
    assert run("-t", *arguments).returncode == 0


@pytest.mark.parametrize("issuer_is_trusted", [False, True], ids=["issuer", "name"])
def test_a_certificate_that_fails_is_one_line(closing, certificates, issuer_is_trusted):
    identity = certificates.issue("other") if issuer_is_trusted else certificates.server
    listener = closing(TlsListener(server_context(identity)))
    trust = ["--upstream-ca", certificates.root.certificate] if issuer_is_trusted else []
    probe = closing(Probe(listener.url, *trust))
    with contextlib.suppress(ssl.SSLError, ConnectionError):
        listener.secure(closing(listener.accept_raw()))
    line = probe.complaint()
    assert line.startswith(f"{listener.url}: TLS failed: ")
    assert ("mismatch" if issuer_is_trusted else "issuer") in line


def test_a_missing_ca_file_is_one_line(closing, tmp_path):
    address = closing(Listener(backlog=None)).address
    assert "no.pem" in Probe(f"wss://{address}", "--upstream-ca", tmp_path / "no.pem").complaint()
