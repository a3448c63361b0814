"""What the live page's two routes tell, and what they keep back."""

import pytest

from harness import KIB, MIB, streams
from harness.admin import Admin, eventually
from harness.deflate import DEFLATE
from harness.frames import RSV1, Frame, binary, payload_size, ping, text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.recordings import hang_up, messages_in, read_jsonl
from harness.service import reload


@pytest.fixture
def start(start_rig):
    def start_with(**options):
        rig = start_rig(**{"admin": "127.0.0.1:0", "inspect": "on", **options})
        return rig, Admin(rig.proxy)

    return start_with


def connections(admin, query=""):
    return [row["connection"] for row in admin.overview(query)["rows"]]


def test_the_figures_are_those_of_the_sockets(start):
    rig, admin = start(inspect="off")
    client, server = rig.connect(DEFLATE)
    messages = streams.ticks(200)
    deliver(server, client, messages)
    (row,) = connections(admin)
    assert (row["messages"], row["plain"]) == (200, payload_size(messages))
    for leg, peer, agreed in [("client", client, DEFLATE), ("upstream", server, "")]:
        assert row[leg]["extensions"] == agreed
        assert row[leg]["wire"] == peer.wire.bytes_read + peer.wire.bytes_written
        assert admin.overview()["totals"][leg] == row[leg]["wire"]


@pytest.mark.parametrize("inspect, agreed, known", [
    ("off", DEFLATE, False), ("off", None, True), ("on", DEFLATE, True),
])
def test_a_tunnel_has_a_plain_size_only_if_it_is_known(start, inspect, agreed, known):
    rig, admin = start(mode="pass", inspect=inspect)
    client, server = rig.connect(agreed, agreed)
    deliver(server, client, [text("a" * 1000)])
    assert connections(admin)[0].get("plain") == (1000 if known else None)


def test_the_filter_spans_the_workers_and_spares_the_chosen(start):
    rig, admin = start(workers=3)
    for number in range(6):
        rig.connect(request=upgrade_request(DEFLATE if number < 2 else None, f"/room/{number}"))

    def found(query):
        return sorted(row["conn"] for row in connections(admin, query))

    assert found("filter=127.0.0.1") == [1, 2, 3, 4, 5, 6]
    assert found("filter=DEFLATE") == [1, 2]
    assert found("filter=%233") == [3]
    assert found("filter=room%2F4&conn=2") == [2, 5]


def test_with_inspect_off_no_route_has_a_header_or_a_message(start):
    rig, admin = start(inspect=None)
    request = upgrade_request(DEFLATE, "/feed?private", [("X-Note", "private")])
    client, server = rig.connect(request=request)
    assert admin.messages(1)[0]["state"] == "unknown"
    deliver(client, server, [text("private")])
    for path in ["/", "/metrics", "/api/overview?conn=1", "/api/messages?conn=1"]:
        assert "private" not in admin.get(path)[1]
    assert connections(admin, "filter=private") == []


def test_inspect_is_for_one_route_and_a_reload_takes_it_back(start_sample, tmp_path):
    routes = "[route open]\nmatch-path = /open\ninspect = "
    rig = start_sample(routes + "on", admin="127.0.0.1:0")
    admin = Admin(rig.proxy)
    client, server = rig.connect(request=upgrade_request(target="/open"))
    rig.connect()
    assert [admin.messages(conn)[0]["state"] for conn in (1, 2)] == ["open", "unknown"]
    (tmp_path / "sample.ini").write_text(routes + "off")
    assert reload(rig.proxy) == "reloaded"
    deliver(client, server, [text("private")])
    standing, records = admin.messages(1)
    assert (standing["state"], standing.get("heads"), records) == ("withheld", None, [])


def test_credentials_are_redacted(start):
    rig, admin = start()
    headers = [("Cookie", "private"), ("Authorization", "private")]
    rig.connect(request=upgrade_request(headers=headers))
    body = admin.get("/api/messages?conn=1")[1]
    assert "Cookie: [redacted]" in body and "private" not in body


def test_the_lines_are_those_of_a_recording(start, tmp_path):
    rig, admin = start(record=tmp_path / "all.jsonl")
    client, server = rig.connect(DEFLATE)
    cursor, opening = admin.messages(1)
    deliver(client, server, [text("é\n\"\0"), binary(b"\xff\0"), ping(b"?")])
    hang_up(client, server)
    rig.proxy.closed_line()
    eventually(lambda: admin.messages(1)[0]["state"] == "closed")
    _, records = admin.messages(1, cursor)
    rig.proxy.stop()
    assert opening + records == read_jsonl(tmp_path / "all.jsonl")


def test_nothing_is_copied_until_somebody_watches_and_each_reader_gets_all(start):
    rig, admin = start()
    client, server = rig.connect()
    deliver(client, server, [text("unseen")])
    first, _ = admin.messages(1)
    deliver(client, server, [text("one")])
    second, _ = admin.messages(1, first)
    deliver(client, server, [text("two")])
    assert messages_in(admin.messages(1, second)[1]) == [text("two")]
    assert messages_in(admin.messages(1)[1]) == [text("one"), text("two")]


def test_a_reader_that_is_behind_is_told_how_much_it_lost(start):
    rig, admin = start()
    client, server = rig.connect()
    cursor, _ = admin.messages(1)
    deliver(server, client, [text(f"{number:<10000}") for number in range(4000)])
    rig.proxy.assert_memory_under(32 * MIB)
    standing, (gap, *records) = admin.messages(1, cursor)
    assert gap["type"] == "gap" and gap["dropped"] == standing["dropped"] > 0
    assert [int(record["data"]) for record in records] == list(range(gap["dropped"], 4000))


def test_a_large_message_is_cut_and_marked(start):
    rig, admin = start()
    client, server = rig.connect(DEFLATE)
    cursor, _ = admin.messages(1)
    deliver(server, client, [text("a" * 3 * MIB)])
    (record,) = admin.messages(1, cursor)[1]
    assert (record["size"], record["truncated"], len(record["data"])) == (3 * MIB, True, 64 * KIB)


def test_a_late_watcher_learns_that_a_tunnel_cannot_be_decoded(start):
    rig, admin = start(mode="pass")
    client, server = rig.connect(DEFLATE, DEFLATE)
    server.send(Frame(text("").opcode, b"\xff\xff", rsv=RSV1))
    client.receive_frame()
    assert [record["type"] for record in admin.messages(1)[1]] == ["open", "gap"]
    assert "plain" not in connections(admin)[0]


def test_the_watch_that_is_longest_unread_gives_way(start):
    rig, admin = start()
    watches = {}
    for conn in range(1, 10):
        rig.connect()
        watches[conn] = admin.messages(conn)[0]["watch"]
    assert admin.messages(9)[0]["watch"] == watches[9]
    assert admin.messages(1)[0]["watch"] != watches[1]


def test_a_bad_query_is_refused(start):
    _, admin = start()
    for query in ["conn=x", "conn=-1", "next=" + "9" * 30, "watch=", "conn"]:
        assert admin.status(f"/api/messages?{query}") == 400, query
    assert admin.messages(0)[0]["state"] == "unknown"
