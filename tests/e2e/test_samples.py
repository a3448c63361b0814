"""The files of conf/, with only their addresses changed, do what their comments say."""

import re
import ssl

import pytest
from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import request, upgrade_request
from harness.peer import deliver
from harness.proxy import CHECKOUT, run
from harness.rig import Rig, accept_upgrade, await_upgrade
from harness.samples import connect_securely, free_address, make_certificate, readdressed
from harness.wire import Listener, Wire

CONF = CHECKOUT / "conf"
QUOTE = text('{"symbol": "ABC", "price": 19.99}' * 10)


@pytest.fixture
def certificate(tmp_path):
    """Where the samples expect it. It is its own CA."""
    path, _ = make_certificate(tmp_path / "tls")
    (tmp_path / "tls/ca.pem").write_bytes(path.read_bytes())
    return path


@pytest.fixture
def upstream(closing):
    return closing(Listener())


@pytest.fixture
def start_sample(tmp_path, launch, upstream, closing):
    def start(name, replacements):
        (tmp_path / name).write_text(readdressed((CONF / name).read_text(), replacements))
        proxy = launch("-c", tmp_path / name)
        proxy.wait_for_line("listening on")
        return Rig(proxy, upstream, closing)

    return start


def status_of(address, target, closing):
    wire = closing(Wire.dial(address))
    wire.write(request(target=target))
    return wire.read_head().status


@pytest.mark.parametrize("uncommented", [False, True])
@pytest.mark.parametrize("name", sorted(path.name for path in CONF.glob("*.ini")))
def test_sample_is_valid_with_and_without_its_suggestions(name, uncommented, tmp_path, certificate):
    sample = (CONF / name).read_text()
    if uncommented:
        sample, count = re.subn(r"(?m)^#(?=[\w-]+ = )", "", sample)
        assert count > 0
    (tmp_path / name).write_text(sample)
    result = run("-c", tmp_path / name, "-t")
    assert (result.returncode, result.stderr) == (0, "")


def test_packaged_configuration_adds_compression(start_sample, upstream):
    rig = start_sample("wspress.ini", {"127.0.0.1:8080": "127.0.0.1:0",
                                       "ws://127.0.0.1:9000": upstream.url})
    client, server = rig.connect(DEFLATE)
    assert deliver(server, client, [QUOTE])[0].compressed


def test_legacy_server_gains_compression_and_tls(start_sample, upstream, certificate, closing):
    secure, admin = free_address(closing), free_address(closing)
    rig = start_sample("legacy-server.ini", {":80": "127.0.0.1:0", ":443": secure,
                                             "127.0.0.1:9090": admin,
                                             "ws://127.0.0.1:9000": upstream.url})
    for scheme, (client, server) in [("http", rig.connect(DEFLATE)),
                                     ("https", connect_securely(rig, secure, certificate))]:
        closing(client.wire)
        assert server.request.get("X-Forwarded-Proto") == scheme
        assert deliver(server, client, [QUOTE])[0].compressed
        assert not deliver(client, server, [QUOTE])[0].compressed
    private, _ = rig.connect(request=upgrade_request(DEFLATE, "/account/feed"))
    assert private.response.extensions is None
    assert status_of(admin, "/metrics", closing) == 200


def test_sidecar_believes_its_ingress_and_answers_probes(start_sample, upstream, closing):
    listen, admin = free_address(closing), free_address(closing)
    rig = start_sample("sidecar.ini", {":8080": listen, ":9090": admin, "10.0.0.0/8": "127.0.0.1",
                                       "ws://127.0.0.1:9000": upstream.url})
    wire = closing(Wire.dial(listen))
    upgrade = upgrade_request(DEFLATE, headers=[("X-Forwarded-Proto", "https")])
    wire.write(upgrade)
    server = rig.serve()
    assert server.request.get("X-Forwarded-Proto") == "https"
    assert deliver(server, await_upgrade(wire, upgrade), [QUOTE])[0].compressed
    assert status_of(admin, "/readyz", closing) == 200
    assert status_of(admin, "/healthz", closing) == 200


def test_inspection_leaves_readable_bytes(start_sample, upstream, certificate, closing):
    rig = start_sample("inspection.ini", {"127.0.0.1:8080": "127.0.0.1:0",
                                          "#upstream-ca": "upstream-ca",
                                          "server.example.com": upstream.address})
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))
    wire, upgrade = rig.dial(), upgrade_request(DEFLATE)
    wire.write(upgrade)
    secured = closing(Wire(context.wrap_socket(rig.accept().socket, server_side=True)))
    server = accept_upgrade(secured, secured.read_head(), DEFLATE)
    await_upgrade(wire, upgrade)
    assert server.request.get("Host") == upstream.address
    assert server.request.get("X-Forwarded-For") is None

    server.send(server.compressed(QUOTE))
    assert wire.read(len(QUOTE.encode())).endswith(QUOTE.payload)
