"""shared-brotli between two proxies, and the files that it needs."""

import functools
import os
import re
from pathlib import Path

import pytest

from harness import KIB, MIB
from harness.brotli_peer import EMPTY_DICTIONARY, shared_brotli
from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import upgrade_request
from harness.link import Link, dictionary_from
from harness.peer import deliver
from harness.proxy import CHECKOUT, SANITIZED, run
from harness.recordings import hang_up
from harness.service import refusal, reload
from harness.streams import noise, ticks

OLD, NEW = dictionary_from(ticks()[:100]), dictionary_from(ticks()[100:200])
FEED = ticks()[200:300]


@pytest.fixture
def start_link(launch, closing, tmp_path):
    return functools.partial(Link, launch, closing, tmp_path, OLD)


def exchange_feed(client, server):
    deliver(server, client, FEED)
    deliver(client, server, FEED)


def codecs_on_the_link(link, connections):
    """Ends the connections, and returns what each had agreed on."""
    for number, connection in enumerate(connections):
        hang_up(*connection)
        link.proxy.closed_lines(number + 1)
    return [line["upstream_codec"] for line in link.proxy.closed_lines(len(connections))]


@pytest.mark.parametrize("end", ["near_lines", "far_lines"])
def test_either_end_can_do_without_takeover(start_link, end):
    link = start_link(**{end: ["context-takeover = off"]})
    connection = link.connect(DEFLATE)
    exchange_feed(*connection)
    assert codecs_on_the_link(link, [connection]) == [shared_brotli(OLD, "no_context_takeover")]


def test_both_ends_together_can_widen_the_window(start_link):
    link = start_link(["shared-window-bits = 22"], ["shared-window-bits = 18"])
    client, server = link.connect()
    deliver(server, client, [text(noise(50 * KIB).hex())] * 2)
    assert codecs_on_the_link(link, [(client, server)]) == [
        shared_brotli(OLD, "max_window_bits=18")]
    assert int(link.proxy.closed_line()["upstream_in"]) < 60 * KIB


@pytest.mark.parametrize("steps, expected", [
    ([("far", NEW, OLD), ("near", NEW), ("far", NEW)], [OLD, OLD, NEW, NEW]),
    ([("near", NEW, OLD), ("far", NEW), ("near", NEW)], [OLD, OLD, NEW, NEW]),
    ([("far", NEW), ("near", NEW)], [OLD, None, NEW]),
], ids=["far-first", "near-first", "through-deflate"])
def test_a_dictionary_is_rolled_out_one_end_at_a_time_under_traffic(start_link, steps, expected):
    link = start_link()
    connections = [link.connect()]
    for end, *dictionaries in steps:
        for client, server in connections:
            server.send(*FEED)
        assert getattr(link, end).reload_with(*dictionaries) == "reloaded"
        for client, server in connections:
            client.expect(*FEED)
        connections.append(link.connect())
        for connection in connections:
            exchange_feed(*connection)
    assert codecs_on_the_link(link, connections) == [
        shared_brotli(dictionary) if dictionary else DEFLATE for dictionary in expected]


def test_a_reload_with_a_corrupt_dictionary_keeps_the_old_one(start_link):
    link = start_link()
    assert re.match(r"reload failed: dictionary .*0\.dict: ", link.far.reload_with(b"\x91\x00\x7f"))
    assert codecs_on_the_link(link, [link.connect()]) == [shared_brotli(OLD)]


@pytest.mark.parametrize("make, cause", [
    (lambda path: None, "No such file"),
    (Path.mkdir, "not a regular file"),
    (os.mkfifo, "not a regular file"),
    (Path.touch, "it is empty"),
    (lambda path: path.write_bytes(EMPTY_DICTIONARY[:-1]), "it ends"),
    (lambda path: path.write_bytes(bytes(16 * MIB + 1)), "larger than 16 MiB"),
], ids=["missing", "folder", "fifo", "empty", "truncated", "oversized"])
def test_a_bad_dictionary_stops_the_check_and_the_start(tmp_path, make, cause):
    make(tmp_path / "bad.dict")
    for check in ["-t"], []:
        line = refusal(run("--dictionary", tmp_path / "bad.dict", *check, "127.0.0.1:9000"), 2)
        assert line.startswith(f"wspress: dictionary {tmp_path}/bad.dict: ") and cause in line


def test_the_options_are_checked_against_each_other():
    def check(*arguments):
        return run(*arguments, "-t", "127.0.0.1:9000")

    assert "needs a dictionary" in refusal(check("--upstream-codecs", "shared-brotli"), 2)
    assert "at most 8 files" in refusal(check("--dictionary", ",".join("abcdefghi")), 2)
    assert check("--upstream-codecs", "all").returncode == 0


def resident(proxy):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{proxy.pid}/status").read_text())[1]) * KIB


@pytest.mark.skipif(SANITIZED, reason="a sanitizer keeps freed memory resident")
def test_one_index_serves_all_connections_workers_routes_and_reloads(start_sample, tmp_path):
    dictionary = noise(MIB).hex().encode()
    for name in "abcd":
        (tmp_path / name).write_bytes(dictionary)
    alone = start_sample("dictionary = a\n")
    routes = "".join(f"[route {name}]\nmatch-path = /{name}\ndictionary = {name}\n"
                     for name in "abcd")
    rig = start_sample(routes, workers=2)
    offer = shared_brotli(dictionary, "no_context_takeover")
    for number in range(40):
        if number % 10 == 9:
            assert reload(rig.proxy) == "reloaded"
        client, server = rig.connect(request=upgrade_request(offer, "/" + "abcd"[number % 4]))
        server.send(text(dictionary[number * KIB:][:KIB]))
        assert len(client.receive_frame().payload) < 30
    assert resident(rig.proxy) < resident(alone.proxy) + 2 * len(dictionary)


def test_the_frames_in_the_specification_decode(relay, tmp_path):
    (tmp_path / "any").write_bytes(OLD)
    client, server = relay(answer=shared_brotli(OLD), mode="strip", dictionary=tmp_path / "any",
                           upstream_codecs="shared-brotli")
    assert server.request.extensions == f"{shared_brotli(OLD)}, {DEFLATE}"
    page = (CHECKOUT / "docs/shared-brotli-extension.md").read_text()
    server.wire.write(bytes.fromhex("".join(re.findall(r"(?m)^c1 .*", page))))
    client.expect(text("hi"), text("yo"))
