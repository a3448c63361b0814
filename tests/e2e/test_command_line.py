"""Flags, help, exit status and signals."""

import re
import signal

import pytest

from harness.deflate import DEFLATE
from harness.proxy import run
from harness.rig import Rig
from harness.wire import Listener

DEFAULTS = {
    "listen": "127.0.0.1:8080",
    "upstream": "",
    "mode": "add",
    "workers": "",
    "level": "fast",
    "min-size": "0",
    "window-bits": "15",
    "context-takeover": "on",
    "client-codecs": "",
    "upstream-codecs": "deflate",
    "check-utf8": "on",
    "max-message": "64m",
    "max-buffer": "1m",
    "max-head": "64k",
    "idle-release": "30s",
    "connect-timeout": "10s",
    "handshake-timeout": "10s",
    "idle-timeout": "off",
    "close-timeout": "5s",
    "host": "auto",
    "resolver": "",
}


@pytest.fixture
def upstream(closing):
    return closing(Listener())


def complaint(result, status):
    assert (result.returncode, result.stdout) == (status, "")
    (line,) = result.stderr.splitlines()
    return line


@pytest.mark.parametrize("flag", ["--help", "-h"])
def test_help_shows_every_option_with_its_default(flag):
    result = run(flag)
    assert (result.returncode, result.stderr) == (0, "")
    entries = re.findall(r"^ +(?:-\w, )?--([\w-]+)(.*?)(?=^ +-|\Z)", result.stdout, re.M | re.S)
    for name, default in DEFAULTS.items():
        assert default in dict(entries)[name], name


@pytest.mark.parametrize("flag", ["--version", "-V"])
def test_version_is_printed(flag):
    result = run(flag)
    assert result.returncode == 0
    assert re.match(r"wspress \d+\.\d+\.\d+", result.stdout)


def test_values_may_follow_an_equals_sign(launch, upstream, closing):
    proxy = launch("--listen=127.0.0.1:0", "--mode=strip", f"--upstream={upstream.url}")
    _, server = Rig(proxy, upstream, closing).connect()
    assert server.request.extensions == DEFLATE


def test_the_upstream_is_required():
    assert "upstream" in complaint(run("--listen", "127.0.0.1:0"), 2).lower()


@pytest.mark.parametrize("name, value", [
    ("listen", "127.0.0.1"),
    ("listen", "127.0.0.1:65536"),
    ("listen", "unix:/" + "x" * 200),
    ("mode", "squeeze"),
    ("workers", "-1"),
    ("level", "0"),
    ("level", "10"),
    ("min-size", "1x"),
    ("window-bits", "7"),
    ("window-bits", "16"),
    ("context-takeover", "maybe"),
    ("client-codecs", "zip"),
    ("upstream-codecs", "deflate,zip"),
    ("max-message", "99999999999999999999g"),
    ("max-buffer", "0"),
    ("max-head", ""),
    ("connect-timeout", "soon"),
    ("close-timeout", "-5s"),
    ("host", "two\r\nlines"),
    ("no-such-option", "1"),
], ids=lambda word: ascii(word[:20]).strip("'"))
def test_a_wrong_option_exits_2_and_is_named(upstream, name, value):
    assert name in complaint(run("--listen", "127.0.0.1:0", f"--{name}", value, upstream.url), 2)


@pytest.mark.parametrize("url", ["ftp://127.0.0.1:9", "ws://", "ws://127.0.0.1:port", "ws://[::1"])
def test_a_wrong_upstream_exits_2_and_is_quoted(url):
    assert url in complaint(run("--listen", "127.0.0.1:0", url), 2)


def test_an_option_without_its_value_exits_2(upstream):
    assert "mode" in complaint(run("--listen", "127.0.0.1:0", upstream.url, "--mode"), 2)


def test_a_second_upstream_exits_2(upstream):
    assert complaint(run("--listen", "127.0.0.1:0", upstream.url, upstream.url), 2)


def test_a_taken_port_exits_1(upstream):
    assert upstream.address in complaint(run("--listen", upstream.address, upstream.url), 1)


@pytest.mark.parametrize("listen", ["127.0.0.1:0", "unix:{}/proxy"], ids=["tcp", "unix"])
def test_an_address_that_another_wspress_holds_exits_1(start_rig, socket_folder, listen):
    rig = start_rig(listen=listen.format(socket_folder), workers=2)
    assert rig.proxy.address in complaint(run("--listen", rig.proxy.address, rig.upstream.url), 1)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_ends_the_proxy_with_status_0_while_connections_are_open(start_rig, number):
    rig = start_rig(workers=2)
    client, server = rig.connect(DEFLATE)
    rig.proxy.send_signal(number)
    for peer in client, server:
        peer.wire.half_close()
    assert rig.proxy.wait() == 0
