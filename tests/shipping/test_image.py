"""docker/Dockerfile, built and run."""

import os
from pathlib import Path

import pytest
from commands import Launched, assert_compresses, attempt
from containers import innermost
from harness.frames import close
from harness.proxy import CHECKOUT
from harness.rig import Rig
from harness.samples import free_address

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def image(store):
    # The OCI format has no place for a health check.
    store("build", "--isolation=chroot", "--format=docker", "--pull-never", "--tag=wspress",
          f"--build-arg=BASE={store.base}", f"--file={CHECKOUT}/docker/Dockerfile", CHECKOUT)
    return "wspress"


@pytest.fixture(scope="module")
def container(store, image):
    return store("from", "--pull-never", image)


def test_image_relays_reports_its_health_and_drains(store, image, container, upstream, closing):
    settings = store.settings(image)
    # The container shares this machine's network, where the usual ports may be taken.
    variables = {"WSPRESS_UPSTREAM": upstream.url, "WSPRESS_LISTEN": "127.0.0.1:0",
                 "WSPRESS_ADMIN": free_address(closing)}
    form, *check = settings["Healthcheck"]["Test"]
    assert form == "CMD"

    def health():
        return attempt(*store.command(container, *check, variables=variables)).returncode

    assert health() == 1
    proxy = closing(Launched(*store.command(container, *settings["Entrypoint"],
                                            variables=variables)))
    client, server = assert_compresses(Rig(proxy, upstream, closing))
    assert health() == 0

    pid = innermost(proxy.pid)
    assert Path(f"/proc/{pid}/comm").read_text() == "wspress\n"
    assert Path(f"/proc/{pid}").stat().st_uid not in (0, os.geteuid())
    store.run(container, "sh", "-c", f"kill -TERM {pid}")
    assert client.receive_close() == 1001
    client.send(close(1001))
    client.wire.close()
    server.wire.close()
    assert proxy.wait() == 0
    assert health() == 1


def test_image_listens_on_every_address(store, container):
    printed = store.run(container, "wspress", "-T", "ws://127.0.0.1:9000").splitlines()
    assert {"listen = :8080", "admin = :9090"} <= set(printed)


def test_image_without_an_upstream_says_so(store, image, container):
    done = attempt(*store.command(container, *store.settings(image)["Entrypoint"]))
    assert done.returncode == 2
    assert "upstream" in done.stderr


def test_user_is_a_number_that_kubernetes_can_check(store, image):
    assert int(store.settings(image)["User"].split(":")[0]) > 0


def test_image_has_what_the_manifests_and_tls_need_and_no_compiler(store, container):
    store.run(container, "sleep", "0")
    store.run(container, "test", "-s", "/usr/lib/ssl/certs/ca-certificates.crt")
    store.run(container, "test", "-s", "/usr/share/doc/wspress/copyright")
    store.run(container, "sh", "-c", "! command -v cc && ! command -v cmake && ! test -e /source")
