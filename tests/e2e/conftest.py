"""Fixtures. When a test ends its sockets are closed, and then each proxy must exit cleanly."""

import contextlib
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness.certificates import Certificates  # noqa: E402
from harness.deflate import DEFLATE  # noqa: E402
from harness.proxy import BINARY, Proxy, flags  # noqa: E402
from harness.rig import Rig  # noqa: E402
from harness.tls import TlsListener, TlsRig, client_context, server_context  # noqa: E402
from harness.wire import Listener  # noqa: E402

# By whether the client leg and the upstream leg are compressed.
MODES = {
    (True, False): "add",
    (False, True): "strip",
    (True, True): "recompress",
    (False, False): "plain",
}


def pytest_sessionstart():
    if not BINARY.is_file():
        raise pytest.UsageError(f"{BINARY} does not exist: build it, or set WSPRESS")


@pytest.fixture
def launch():
    """launch(*arguments) starts wspress with exactly these arguments."""
    with contextlib.ExitStack() as stack:
        def start(*arguments, **popen_options):
            proxy = Proxy(*arguments, **popen_options)
            stack.callback(proxy.assert_clean_exit)
            return proxy

        yield start


@pytest.fixture
def closing(launch):
    """closing(thing) returns the thing, and closes it before the proxies are stopped."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def start_proxy(launch):
    """start_proxy(url, **options) starts a proxy on a free port and waits until it listens."""
    def start(url, **options):
        proxy = launch(*flags(**{"listen": "127.0.0.1:0", "workers": 1, **options}), url)
        proxy.wait_for_line("listening on")
        return proxy

    return start


@pytest.fixture
def start_rig(start_proxy, closing):
    """start_rig(**options) starts a proxy before a scripted upstream.

    `listener` replaces that upstream's socket, and `url` what the proxy is told about it.
    """
    def start(listener=None, url=None, **options):
        upstream = closing(listener or Listener())
        return Rig(start_proxy(url or upstream.url, **options), upstream, closing)

    return start


@pytest.fixture
def rig(start_rig):
    """A rig with the default options."""
    return start_rig()


@pytest.fixture
def relay(start_rig):
    """relay(offer, answer, **options) returns the client and server of an open WebSocket."""
    def connect(offer=None, answer=None, request=None, **options):
        return start_rig(**options).connect(offer, answer, request)

    return connect


@pytest.fixture(params=["from_client", "from_server"])
def pipe(request, start_rig):
    """pipe(inflating, deflating, **options) returns a sender, a receiver and their proxy.

    The test runs once in each direction. `inflating` compresses the sender's leg, and
    `deflating` the receiver's.
    """
    order = 1 if request.param == "from_client" else -1

    def connect(inflating=False, deflating=False, **options):
        legs = (inflating, deflating)[::order]
        rig = start_rig(mode=MODES[legs], **options)
        offer, answer = (DEFLATE if compressed else None for compressed in legs)
        return (*rig.connect(offer, answer)[::order], rig.proxy)

    return connect


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture
def start_tls_rig(start_rig, closing, certificates):
    """start_tls_rig(**options) is start_rig with TLS toward clients.

    With `both_legs` the upstream speaks it too. `version` pins the protocol.
    """
    def start(both_legs=False, version=None, **options):
        if both_legs:
            options.update(listener=TlsListener(server_context(certificates.server, version)),
                           upstream_ca=certificates.root.certificate)
        rig = start_rig(**{"tls_cert": certificates.server.bundle, **options})
        context = client_context(certificates.root, version=version)
        return TlsRig(rig.proxy, rig.upstream, closing, context)

    return start


@pytest.fixture
def start_sample(launch, closing, tmp_path):
    """start_sample(text, **options) is start_rig on a configuration file in tmp_path."""
    def start(text, listener=None, **options):
        upstream = closing(listener or Listener())
        (tmp_path / "sample.ini").write_text(text)
        options = {"listen": "127.0.0.1:0", "upstream": upstream.url, "workers": 1, **options}
        proxy = launch("-c", tmp_path / "sample.ini", *flags(**options))
        proxy.wait_for_line("listening on")
        return Rig(proxy, upstream, closing)

    return start


@pytest.fixture
def socket_folder():
    """A folder whose path, unlike tmp_path, is short enough for Unix sockets."""
    with tempfile.TemporaryDirectory(prefix="wspress") as folder:
        yield Path(folder)
