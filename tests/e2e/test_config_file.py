"""The command line, the environment and the file, as an operator uses them."""

import subprocess

import pytest

from harness import PATIENCE
from harness.heads import upgrade_request
from harness.proxy import BINARY, environment, run
from harness.rig import Rig, error_line
from harness.wire import Listener

ROUTES = """\
max-message = 2m

[listen local]
listen = unix:run/proxy.sock

[route chat]
match-host = *.app.test
upstream = ws://127.0.0.1:9001/chat
"""


@pytest.fixture
def save(socket_folder):
    """save(text) writes a configuration file and returns its path."""
    def write(text, name="wspress.ini", **options):
        path = socket_folder / name
        path.write_text(text, **options)
        return path

    return write


def printed(*arguments):
    result = run(*arguments, "-T")
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_help_and_version_need_no_configuration():
    help_, version = run("--help"), run("-V")
    assert (help_.returncode, version.returncode) == (0, 0)
    assert help_.stdout.startswith("Usage: wspress [OPTIONS] [UPSTREAM]\n")
    assert version.stdout.startswith("wspress ")


def test_check_passes_while_the_port_is_taken(save, closing):
    taken = closing(Listener())
    path = save(f"listen = {taken.address}\nupstream = {taken.url}\n")
    result = run("-t", "-c", path)
    assert (result.returncode, result.stdout) == (0, f"wspress: {path} is ok\n")


@pytest.mark.parametrize("key", ["log-file", "pid-file", "record", "tls-keylog"])
def test_check_warns_of_a_file_that_has_no_folder(save, key):
    path = save(f"upstream = 127.0.0.1:9000\n{key} = out/a.jsonl\n")
    folder = path.parent / "out"
    result = run("-t", "-c", path)
    assert (result.returncode, result.stderr) == (
        0, f"wspress: warning: {key} {folder}/a.jsonl: its folder does not exist\n")
    folder.mkdir()
    assert printed("-c", path) and list(folder.iterdir()) == []


@pytest.mark.parametrize("action", [[], ["-t"], ["-T"]])
def test_a_wrong_key_is_one_line_and_status_2(save, action):
    path = save("# A comment\n\nupstreem = ws://127.0.0.1:9000\n")
    result = run("-c", path, *action)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == (
        f'wspress: {path}:3: unknown key "upstreem" (did you mean "upstream"?)\n'
    )


def test_a_path_starts_at_the_folder_of_its_file(save):
    path = save(ROUTES)
    assert f"\nlisten = unix:{path.parent}/run/proxy.sock\n" in printed("-c", path)


def test_what_is_printed_loads_again_from_another_folder(save, tmp_path):
    first = printed("-c", save(ROUTES), "--level", "6")
    copy = tmp_path / "copy.ini"
    copy.write_text(first)
    assert printed("-c", copy) == first
    assert "\nlevel = 6\n" in first.partition("[route chat]")[2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_reads_like_a_clean_one(save, encoding):
    windows = save(ROUTES, "windows.ini", encoding=encoding, newline="\r\n")
    assert printed("-c", windows) == printed("-c", save(ROUTES))


def test_output_that_cannot_be_written_is_a_failure(save):
    with open("/dev/full", "w") as full:
        result = subprocess.run([BINARY, "-T", "-c", save(ROUTES)], stdout=full, text=True,
                                stderr=subprocess.PIPE, env=environment(), timeout=PATIENCE)
    assert result.returncode == 1
    assert "No space left" in result.stderr


def test_the_environment_alone_runs_a_proxy(launch, closing):
    upstream = closing(Listener())
    proxy = launch(env={
        **environment(), "WSPRESS_LISTEN": "0", "WSPRESS_UPSTREAM": upstream.url,
        "WSPRESS_MODE": "plain", "WSPRESS_PORT": "set by Kubernetes", "WSPRESS_LEVEL": "",
    })
    client, _ = Rig(proxy, upstream, closing).connect("permessage-deflate")
    assert client.response.extensions is None


def test_each_route_has_its_own_upstream_and_mode(save, launch, closing):
    chat, feed = closing(Listener()), closing(Listener())
    proxy = launch("-c", save(f"""
        listen = 0
        [route chat]
        match-path = /chat/
        upstream = {chat.url}
        [route feed]
        match-host = feed.test
        upstream = {feed.url}
        mode = plain
    """))
    request = upgrade_request("permessage-deflate", "/chat/room")
    client, _ = Rig(proxy, chat, closing).connect(request=request)
    assert client.response.extensions == "permessage-deflate"

    rig = Rig(proxy, feed, closing)
    client, _ = rig.connect(request=request.setting("Host", "Feed.test:80"))
    assert client.response.extensions is None

    stray = rig.dial()
    stray.write(upgrade_request(target="/chat/../other"))
    assert "no route" in error_line(stray, 404)
