"""SIGHUP: all of the new configuration or none of it, and no connection is dropped."""

import json
import os
import signal

import pytest

from harness.admin import Admin, eventually
from harness.deflate import DEFLATE
from harness.heads import length, request, response
from harness.rig import Rig
from harness.service import assert_relaying, descriptors, is_listening, reload
from harness.wire import Listener

EMPTY_RESPONSE = response(headers=[length(b"")])


class Site(Rig):
    """A rig whose proxy reads a file."""

    def __init__(self, launch, closing, file, text):
        super().__init__(None, closing(Listener()), closing)
        self.file = file
        self.write(text)
        self.proxy = launch("-c", file, "--admin", "127.0.0.1:0")
        self.proxy.wait_for_line("listening on")
        self.admin = Admin(self.proxy)

    def write(self, text):
        self.file.write_text(f"listen = 127.0.0.1:0\nupstream = {self.upstream.url}\n{text}")

    def change(self, text):
        self.write(text)
        return reload(self.proxy)

    def addresses(self, count):
        return [match[1] for match in self.proxy.wait_for_lines(r"listening on (\S+)", count)]


@pytest.fixture
def start_site(launch, closing, tmp_path):
    return lambda text="": Site(launch, closing, tmp_path / "wspress.ini", text)


def test_open_connections_keep_their_settings_and_new_ones_get_the_new(start_site):
    site = start_site()
    old = site.connect(DEFLATE)
    assert site.change("mode = plain") == "reloaded"
    new = site.connect(DEFLATE)
    assert old[0].deflater and not new[0].deflater
    assert_relaying(*old)
    assert_relaying(*new)
    assert site.admin.metrics().total("connections_total") == 2


def test_a_kept_alive_connection_follows_a_reload(start_site, closing):
    site = start_site()
    client, server, _ = site.send_request(request())
    server.write(EMPTY_RESPONSE)
    client.read_response()
    site.upstream = closing(Listener())
    site.change("")
    client.write(request(target="/second"))
    assert site.accept().read_head().target == "/second"
    assert server.read_to_end() == b""


def test_listeners_are_added_kept_and_removed(start_site):
    first, second = (f"[listen {name}]\nlisten = 127.0.0.1:0\n" for name in ["first", "second"])
    site = start_site(first)
    default, one = site.addresses(2)
    site.change(second + first)
    kept_default, two, kept_one = site.addresses(5)[2:]
    assert (kept_default, kept_one) == (default, one) and is_listening(two)
    site.change(second)
    assert site.addresses(7)[5:] == [default, two]
    assert is_listening(two) and not is_listening(one)


def test_a_connection_outlives_its_listener(start_site, socket_folder):
    site = start_site()
    pair = site.connect()
    site.file.write_text(f"listen = unix:{socket_folder}/new\nupstream = {site.upstream.url}")
    assert reload(site.proxy) == "reloaded"
    assert not is_listening(site.proxy.address) and is_listening(f"unix:{socket_folder}/new")
    assert_relaying(*pair)


@pytest.mark.parametrize("mistake, cause", [
    ("upstreem = 1", 'wspress.ini:4: unknown key "upstreem"'),
    ("tls-cert = missing.pem", "missing.pem"),
    ("log-file = missing/log", "missing/log"),
    ("[listen taken]\nlisten = {taken}", "Address already in use"),
], ids=["key", "certificate", "log", "port"])
def test_a_failed_reload_changes_nothing(start_site, socket_folder, mistake, cause):
    site = start_site()
    before = descriptors(site.proxy)
    added = f"[listen added]\nlisten = unix:{socket_folder}/added"
    if mistake.startswith("["):
        text = f"{added}\n{mistake.format(taken=site.upstream.address)}"
    else:
        text = f"{mistake}\n{added}"
    verdict = site.change(f"mode = plain\n{text}\n[route added]\nmatch-path = /added")
    assert verdict.startswith("reload failed: ") and cause in verdict
    assert os.listdir(socket_folder) == [] and descriptors(site.proxy) == before
    assert site.connect(DEFLATE)[0].deflater
    assert "added" not in site.admin.get("/metrics")[1]


def test_reloads_are_counted_by_result(start_site):
    site = start_site()

    def counts():
        metrics = site.admin.metrics()
        return (metrics.total("reloads_total", result="success"),
                metrics.total("reloads_total", result="failure"),
                metrics.total("last_reload_successful"))

    assert counts() == (0, 0, 1)
    site.change("nonsense")
    assert counts() == (0, 1, 0)
    site.change("max-connections = 7")
    assert counts() == (1, 1, 1)
    assert site.admin.metrics().total("connections_max") == 7


def test_the_log_follows(start_site, tmp_path):
    site = start_site()
    log = tmp_path / "log"
    site.write("log-format = json\nlog-file = log")
    site.proxy.send_signal(signal.SIGHUP)
    eventually(lambda: log.exists() and "reloaded" in log.read_text())
    assert json.loads(log.read_text().splitlines()[-1])["message"] == "reloaded"
    assert site.change("") == "reloaded"


@pytest.mark.parametrize("option, value", [("workers", 7), ("user", "nobody"), ("pid-file", "p")])
def test_a_change_that_needs_a_restart_is_logged_as_such(start_site, option, value):
    site = start_site()
    assert site.change(f"{option} = {value}\nmode = plain") == "reloaded"
    (warning,) = (line for line in site.proxy.lines if "needs a restart" in line)
    assert f"warn the change of {option} " in warning
    assert not site.connect(DEFLATE)[0].deflater


def test_reloads_amid_new_connections_lose_none(start_site):
    site = start_site("workers = 3")
    pairs = []
    for _ in range(40):
        site.proxy.send_signal(signal.SIGHUP)
        pairs.append(site.connect(DEFLATE))
    for pair in pairs:
        assert_relaying(*pair)
