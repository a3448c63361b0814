"""The files of conf/, with only their addresses changed, do what their comments say."""

import re
import shutil

import pytest
from harness.admin import Admin
from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.proxy import CHECKOUT, run
from harness.rig import Rig, accept_upgrade, await_upgrade
from harness.samples import connect_securely, free_address, readdressed
from harness.tls import TlsWire, server_context
from harness.wire import Listener, Wire

CONF = CHECKOUT / "conf"
QUOTE = text('{"symbol": "ABC", "price": 19.99}' * 10)


@pytest.fixture(autouse=True)
def files_where_the_samples_expect_them(tmp_path, certificates):
    (tmp_path / "tls").mkdir()
    shutil.copy(certificates.server.chain, tmp_path / "tls/site.pem")
    shutil.copy(certificates.server.key, tmp_path / "tls/site.key")
    shutil.copy(certificates.root.certificate, tmp_path / "tls/ca.pem")
    (tmp_path / "link.dict").write_bytes(QUOTE.payload)


@pytest.fixture
def upstream(closing):
    return closing(Listener())


@pytest.fixture
def start_conf(tmp_path, launch, upstream, closing):
    def start(name, replacements):
        (tmp_path / name).write_text(readdressed((CONF / name).read_text(), replacements))
        proxy = launch("-c", tmp_path / name)
        proxy.wait_for_line("listening on")
        return Rig(proxy, upstream, closing)

    return start


@pytest.mark.parametrize("uncommented", [False, True])
@pytest.mark.parametrize("name", sorted(path.name for path in CONF.glob("*.ini")))
def test_sample_is_valid_with_and_without_its_suggestions(name, uncommented, tmp_path):
    sample = (CONF / name).read_text()
    if uncommented:
        sample, count = re.subn(r"(?m)^#(?=[\w-]+ = )", "", sample)
        assert count > 0
    (tmp_path / name).write_text(sample)
    result = run("-c", tmp_path / name, "-t")
    assert (result.returncode, result.stderr) == (0, "")


def test_packaged_configuration_adds_compression(start_conf, upstream):
    rig = start_conf("wspress.ini", {"127.0.0.1:8080": "127.0.0.1:0",
                                     "ws://127.0.0.1:9000": upstream.url})
    client, server = rig.connect(DEFLATE)
    assert deliver(server, client, [QUOTE])[0].compressed


def test_legacy_server_gains_compression_and_tls(start_conf, upstream, certificates, closing):
    secure = free_address(closing)
    rig = start_conf("legacy-server.ini", {":80": "127.0.0.1:0", ":443": secure,
                                           "127.0.0.1:9090": "127.0.0.1:0",
                                           "ws://127.0.0.1:9000": upstream.url})
    for scheme, (client, server) in [("http", rig.connect(DEFLATE)),
                                     ("https", connect_securely(rig, secure, certificates.root))]:
        closing(client.wire)
        assert server.request.get("X-Forwarded-Proto") == scheme
        assert deliver(server, client, [QUOTE])[0].compressed
        assert not deliver(client, server, [QUOTE])[0].compressed
    private, _ = rig.connect(request=upgrade_request(DEFLATE, "/account/feed"))
    assert private.response.extensions is None
    assert Admin(rig.proxy).status("/metrics") == 200


def test_sidecar_believes_its_ingress_and_answers_probes(start_conf, upstream, closing):
    listen = free_address(closing)
    rig = start_conf("sidecar.ini", {":8080": listen, ":9090": "127.0.0.1:0",
                                     "10.0.0.0/8": "127.0.0.1",
                                     "ws://127.0.0.1:9000": upstream.url})
    wire = closing(Wire.dial(listen))
    upgrade = upgrade_request(DEFLATE, headers=[("X-Forwarded-Proto", "https")])
    wire.write(upgrade)
    server = rig.serve()
    assert server.request.get("X-Forwarded-Proto") == "https"
    assert deliver(server, await_upgrade(wire, upgrade), [QUOTE])[0].compressed
    assert Admin(rig.proxy).status("/readyz") == 200
    assert Admin(rig.proxy).status("/healthz") == 200


def test_inspection_leaves_readable_bytes(start_conf, upstream, certificates):
    rig = start_conf("inspection.ini", {"127.0.0.1:8080": "127.0.0.1:0",
                                        "#upstream-ca": "upstream-ca",
                                        "server.example.com": upstream.address})
    wire, upgrade = rig.dial(), upgrade_request(DEFLATE)
    wire.write(upgrade)
    secured = TlsWire(rig.accept(), server_context(certificates.server), server_side=True)
    secured.shake_hands()
    server = accept_upgrade(secured, secured.read_head(), DEFLATE)
    await_upgrade(wire, upgrade)
    assert server.request.get("Host") == upstream.address
    assert server.request.get("X-Forwarded-For") is None

    server.send(server.compressed(QUOTE))
    assert wire.read(len(QUOTE.encode())).endswith(QUOTE.payload)
