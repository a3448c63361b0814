"""nginx before wspress and behind it, with Autobahn at the compressed end."""

import contextlib
import os
import shutil

import pytest

from catalogue import LIBRARIES
from conversation import ENDINGS, assert_agreed, converse
from harness.certificates import Certificates
from harness.deflate import DEFLATE
from harness.heads import request
from harness.wire import Listener, Wire

AUTOBAHN = LIBRARIES["autobahn"]

CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
error_log stderr notice;
events {{}}
http {{
    access_log off;
    {temporary_paths}
    server {{
        listen {address} {listening};
        ssl_certificate {certificate};
        ssl_certificate_key {certificate};
        location = /hello {{
            return 200 "hello $proxy_protocol_addr";
        }}
        location / {{
            proxy_pass {upstream};
            proxy_http_version 1.1;
            proxy_set_header Host $http_host;
            proxy_set_header Upgrade $http_upgrade;
            proxy_set_header Connection upgrade;
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
        }}
    }}
}}
"""
TEMPORARY_PATHS = " ".join(
    f"{kind}_temp_path {kind};" for kind in ["client_body", "proxy", "fastcgi", "scgi", "uwsgi"])

each_ending = pytest.mark.parametrize("ending", ENDINGS)


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture
def nginx(stage, certificates):
    """nginx(upstream, listening) starts one before that URL, and returns its address."""
    def start(upstream, listening=""):
        with contextlib.closing(Listener()) as free:
            address = free.address
        file = stage.folder / "nginx.conf"
        file.write_text(CONFIGURATION.format(
            temporary_paths=TEMPORARY_PATHS, address=address, listening=listening,
            certificate=certificates.server.bundle, upstream=upstream))
        program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
        stage.run([program, "-p", stage.folder, "-c", file]).wait_for_line("event method")
        return address

    return start


@each_ending
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_nginx_before_wspress(stage, nginx, certificates, scheme, ending):
    listener = stage.listener()
    proxy = stage.proxy(listener.url, trusted_proxies="127.0.0.1",
                        tls_cert=certificates.server.bundle if scheme == "https" else None)
    client = stage.real_client(AUTOBAHN, "on", nginx(f"{scheme}://{proxy.address}"))
    server = stage.scripted_server(listener)
    assert server.request.get("X-Forwarded-For") == "127.0.0.1, 127.0.0.1"
    converse(server, client, AUTOBAHN.omitted, ending)

    line = proxy.closed_line()
    assert_agreed(line, "client", DEFLATE)
    assert_agreed(line, "upstream", None)


@each_ending
@pytest.mark.parametrize("scheme", ["ws", "wss"])
def test_nginx_behind_wspress(stage, nginx, certificates, scheme, ending):
    server, address = stage.real_server(AUTOBAHN, "on")
    behind = nginx(f"http://{address}", "ssl" if scheme == "wss" else "")
    proxy = stage.proxy(f"{scheme}://{behind}", mode="strip",
                        upstream_ca=certificates.root.certificate if scheme == "wss" else None)
    converse(stage.scripted_client(proxy.address), server, AUTOBAHN.omitted, ending)

    line = proxy.closed_line()
    assert_agreed(line, "client", None)
    assert_agreed(line, "upstream", DEFLATE)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_nginx_reads_the_proxy_header_and_keeps_the_connection(stage, nginx, version):
    behind = nginx(f"http://{stage.listener().address}", "proxy_protocol")
    wire = stage.closing(Wire.dial(stage.proxy(behind, upstream_proxy_protocol=version).address))
    for _ in range(2):
        wire.write(request("GET", "/hello"))
        assert wire.read_response()[1] == b"hello 127.0.0.1"
