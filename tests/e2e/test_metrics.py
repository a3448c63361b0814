"""/metrics, against traffic whose amounts are known."""

import json
import re
import shutil
import subprocess
import time

import pytest

from harness.admin import Admin
from harness.deflate import DEFLATE
from harness.frames import Frame, close, payload_size, ping
from harness.heads import request, upgrade_request
from harness.peer import deliver
from harness.proxy import CHECKOUT, run
from harness.rig import error_line
from harness.streams import ticks

MANUAL = (CHECKOUT / "docs/monitoring.md").read_text()


@pytest.fixture
def watched(start_rig):
    """watched(**options) returns a rig and its admin port."""
    def start(**options):
        rig = start_rig(admin="127.0.0.1:0", **options)
        return rig, Admin(rig.proxy)

    return start


def assert_promtool_accepts(*arguments, text):
    promtool = shutil.which("promtool") or pytest.skip("promtool is not on PATH")
    result = subprocess.run([promtool, "check", *arguments], input=text, text=True,
                            capture_output=True)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout


def test_promtool_finds_nothing_wrong(watched):
    rig, admin = watched(workers=2)
    deliver(*rig.connect(DEFLATE), ticks(3))
    head, page = admin.get("/metrics")
    assert head.get("Content-Type").startswith("text/plain; version=0.0.4")
    assert_promtool_accepts("metrics", text=page)


def test_the_manual_lists_every_metric_and_reason(watched):
    page = watched()[1].get("/metrics")[1]
    listed = re.findall(r"^\| `(wspress_\w+)` \| (\w+) ", MANUAL, re.MULTILINE)
    assert listed == re.findall(r"# TYPE (\S+) (\S+)", page)
    assert [each for each in re.findall('reason="(.*)"', page) if f"`{each}`" not in MANUAL] == []


def test_the_manuals_queries_are_valid(watched):
    page = watched()[1].get("/metrics")[1]
    queries = re.findall(r"```promql\n(.*?)```", MANUAL, re.DOTALL)
    names = re.findall(r"wspress_\w+", "".join(queries))
    assert names and all(f"# TYPE {name} " in page for name in names)
    rules = [{"alert": f"query{number}", "expr": query} for number, query in enumerate(queries)]
    file = json.dumps({"groups": [{"name": "manual", "rules": rules}]})
    assert_promtool_accepts("rules", "/dev/stdin", text=file)


def test_every_series_is_there_from_the_start(watched):
    began = int(time.time())
    rig, admin = watched(max_connections=9)
    first = admin.metrics()
    assert {value for name, _, value in first.samples if name.endswith("_total")} == {0}
    assert first.total("connections_max") == 9
    assert first.total("build_info", version=run("-V").stdout.split()[1]) == 1
    assert began - 1 <= first.total("start_time_seconds") <= time.time()

    client, server = rig.connect(DEFLATE)
    client.send(Frame(3))
    for peer in client, server:
        peer.receive_close()
        peer.wire.close()
    admin.wait_for("connections_closed_total", 1, route="default", reason="unknown-opcode")
    assert [each[:2] for each in admin.metrics().samples] == [each[:2] for each in first.samples]


def test_traffic_is_counted_exactly_while_the_connections_are_open(watched):
    rig, admin = watched(workers=2)
    up, down = ticks(3), ticks(50)
    pairs = [rig.connect(DEFLATE), rig.connect(DEFLATE), rig.connect()]
    for client, server in pairs:
        deliver(client, server, [*up, ping()])
        deliver(server, client, down)
    clients, servers = ([peer.wire for peer in side] for side in zip(*pairs))
    flows = {
        ("client", "in"): (up, sum(wire.bytes_written for wire in clients)),
        ("upstream", "out"): (up, sum(wire.bytes_read for wire in servers)),
        ("upstream", "in"): (down, sum(wire.bytes_written for wire in servers)),
        ("client", "out"): (down, sum(wire.bytes_read for wire in clients)),
    }
    for (leg, direction), (messages, wire_bytes) in flows.items():
        labels = {"route": "default", "leg": leg, "direction": direction}
        admin.wait_for("wire_bytes_total", wire_bytes, **labels)
        admin.wait_for("messages_total", len(pairs) * len(messages), **labels)
        admin.wait_for("plain_bytes_total", len(pairs) * payload_size(messages), **labels)

    total = admin.metrics().total
    assert total("connections_open") == total("connections_total") == total("requests_total") == 3
    assert sorted(total("worker_connections", worker=number) for number in "01") == [1, 2]
    assert total("codec_agreements_total", leg="client", codec="deflate") == 2
    assert total("codec_agreements_total", leg="client", codec="none") == 1
    assert total("codec_agreements_total", leg="upstream", codec="none") == 3
    assert total("compression_memory_bytes") > 0


def test_a_tunnel_is_counted_as_one(watched):
    rig, admin = watched(mode="pass")
    deliver(*rig.connect(DEFLATE, DEFLATE), ticks(4))
    admin.wait_for("messages_total", 4, leg="client", direction="in")
    assert admin.metrics().total("codec_agreements_total", codec="tunnelled") == 2


def test_each_connection_is_counted_once_under_its_route(watched, tmp_path):
    file = tmp_path / "wspress.ini"
    file.write_text("[route quotes]\nmatch-path = /quotes\n")
    rig, admin = watched(config=file)
    client, server = rig.connect(request=upgrade_request(target="/quotes"))
    deliver(client, server, [close(1000)])
    deliver(server, client, [close(1000)])
    rig.send_request(request())
    stranger = rig.dial()
    stranger.write(b"not HTTP\r\n\r\n")
    error_line(stranger, 400)
    for wire in client.wire, server.wire, stranger:
        wire.close()

    admin.wait_for("connections_open", 1)
    total = admin.metrics().total
    assert [total("connections_total", route=name) for name in ["quotes", "default", ""]] == [1] * 3
    assert total("connections_open", route="default") == 1
    assert total("connections_closed_total") == 2
    assert total("connections_closed_total", route="quotes", reason="normal") == 1
    assert total("connections_closed_total", route="", reason="bad-request") == 1
