"""wspress demo: a generated feed, the proxy and a client, with a measured result."""

import contextlib
import json
import re
import signal
import socket
import subprocess

import pytest

from harness import MIB
from harness.deflate import DEFLATE
from harness.frames import close, ping, pong
from harness.heads import request, upgrade_request
from harness.proxy import BINARY, flags, run
from harness.rig import await_upgrade
from harness.wire import Listener, Wire

SAVED = r"^saved (\d+)% \(([\d.]+) ([KM]B) -> ([\d.]+) ([KM]B)\)$"
UNITS = {"KB": 1e3, "MB": 1e6}
LAST_LINE = "Ctrl-C"


@pytest.fixture
def start_demo(launch):
    def start(**options):
        demo = launch("demo", *flags(**{"listen": "127.0.0.1:0", "workers": 1, **options}))
        demo.wait_for_line(LAST_LINE)
        return demo

    return start


@pytest.fixture
def dial(closing):
    return lambda demo: closing(Wire.dial(demo.address.removeprefix("ws://")))


def visit(wire, offer=DEFLATE, target="/"):
    head = upgrade_request(offer, target)
    wire.write(head)
    return await_upgrade(wire, head)


def next_control_frame(client):
    return next(frame for frame in iter(client.receive_message, None) if frame.control)


def percent_saved(demo):
    return int(demo.wait_for_line(SAVED)[1])


def test_the_demo_says_on_a_pipe_what_it_saved_and_what_to_do_next(launch):
    demo = launch("demo", "--listen", "127.0.0.1:0", stderr=subprocess.DEVNULL)
    demo.wait_for_line(LAST_LINE)
    assert percent_saved(demo) > 50
    assert "generated" in demo.output
    assert "make run UPSTREAM=ws://localhost:9000" in demo.output
    assert f"{BINARY} ws://localhost:9000" in demo.output


def test_another_client_measures_the_same(start_demo, dial):
    demo = start_demo()
    percent, before, before_unit, after, after_unit = demo.wait_for_line(SAVED).groups()
    count = int(demo.wait_for_line(r"(\d+) messages")[1])
    plain, compressed = (visit(dial(demo), offer, "/sample") for offer in (None, DEFLATE))
    assert plain.receive(count) == compressed.receive(count)
    assert plain.receive_close() == compressed.receive_close() == 1000
    sizes = plain.wire.bytes_read, compressed.wire.bytes_read
    assert float(before) * UNITS[before_unit] == pytest.approx(sizes[0], rel=0.05)
    assert float(after) * UNITS[after_unit] == pytest.approx(sizes[1], rel=0.01)
    assert int(percent) == pytest.approx(100 * (1 - sizes[1] / sizes[0]), abs=0.6)
    assert len({json.loads(frame.payload)["product"] for frame in plain.frames[:count]}) > 1


def test_the_options_reach_the_proxy(start_demo):
    assert percent_saved(start_demo(mode="plain")) == 0
    assert 0 < percent_saved(start_demo(context_takeover="off")) < percent_saved(start_demo())


def test_no_log_line_comes_before_the_result(start_demo):
    demo = start_demo(log_level="info")
    assert demo.closed_line()["code"] == "1000"
    assert demo.output.index(LAST_LINE) < demo.output.index(" closed ")


def test_visitors_get_the_feed_and_answers_to_ping_and_close(start_demo, dial):
    demo = start_demo()
    for client in [visit(dial(demo)) for _ in range(3)]:
        assert all(json.loads(message.payload) for message in client.receive(2))
        assert all(frame.compressed for frame in client.frames)
        client.send(ping(b"there?"))
        assert next_control_frame(client) == pong(b"there?")
        client.send(close(1001))
        assert next_control_frame(client) == close(1001)
        client.expect_end()


def test_a_visitor_that_does_not_read_is_held_back(start_demo, dial):
    demo = start_demo()
    client = visit(dial(demo))
    client.wire.flood(client.encode(ping(bytes(125))) * 500)
    demo.assert_memory_under(32 * MIB)
    assert visit(dial(demo)).receive(1)


def test_plain_http_is_told_what_this_is(start_demo, dial, socket_folder):
    wire = dial(start_demo(listen=f"unix:{socket_folder}/demo"))
    wire.write(request())
    head, body = wire.read_response()
    assert head.status == 200
    assert b"wspress demo" in body


def test_it_moves_when_the_usual_port_is_taken(start_demo, closing):
    # Like the demo, create_server is not put off by what a recent `make run` left in TIME_WAIT.
    with contextlib.suppress(OSError):  # then it is taken already
        closing(socket.create_server(("127.0.0.1", 8080)))
    demo = start_demo(listen=None)
    assert re.search(r"ws://127\.0\.0\.1:\d+, since 127\.0\.0\.1:8080 is taken", demo.output)


def test_it_does_not_move_from_a_port_that_was_asked_for(closing):
    taken = closing(Listener()).address
    result = run("demo", "--listen", taken)
    assert result.returncode == 1
    assert f"cannot listen on {taken}" in result.stderr


def test_sigint_stops_it_even_if_inherited_as_ignored(launch, dial):
    demo = launch("demo", "--listen", "127.0.0.1:0",
                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN))
    assert visit(dial(demo)).receive(1)
    assert demo.stop(signal.SIGINT) == 0


@pytest.mark.parametrize("argument, complaint", [
    ("--upstream=unix:/nonexistent", "its own upstream"),
    ("--proxy-protocol", "PROXY header"),
    ("--check", "no configuration to check"),
    ("--level=11", "invalid --level"),
])
def test_it_refuses_what_it_cannot_follow(argument, complaint):
    result = run("demo", argument)
    assert result.returncode == 2
    assert complaint in result.stderr


def test_it_has_its_own_help():
    result = run("demo", "--help")
    assert result.returncode == 0
    assert result.stdout.startswith("Usage: wspress demo")
