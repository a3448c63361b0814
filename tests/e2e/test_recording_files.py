"""The files of a recording: names, rotation, reloads, and disks that are slow or full."""

import os
import resource
import signal
import stat

import pytest

from harness import KIB, MIB, streams
from harness.admin import Admin
from harness.frames import text
from harness.peer import deliver
from harness.proxy import run
from harness.recordings import (Capture, Outlet, dropped_total, files_in_order, hang_up,
                                har_messages, messages_in, of_type, parse_jsonl, read_har,
                                read_jsonl, stop)
from harness.service import refusal, reload

UPSTREAM = "127.0.0.1:1"  # never dialled


@pytest.fixture
def path(tmp_path):
    return tmp_path / "traffic.jsonl"


def numbered(count, size=KIB):
    return [text(f"{number:0{size}}") for number in range(count)]


def say(rig, content):
    client, server = rig.connect()
    deliver(client, server, [text(content)])
    hang_up(client, server)


def limit_file_size(proxy, size):
    resource.prlimit(proxy.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_restart_takes_the_next_free_name(start_rig, path):
    for content in "first", "second", "third":
        rig = start_rig(record=path)
        say(rig, content)
        stop(rig)
    paths = files_in_order(path)
    assert [messages_in(read_jsonl(each)) for each in paths] == [
        [text("first")], [text("second")], [text("third")]]
    assert {stat.S_IMODE(each.stat().st_mode) for each in paths} == {0o600}
    assert f"recording to {path.parent}/traffic.2.jsonl" in rig.proxy.output


def test_links_are_not_followed(start_rig, path, tmp_path):
    (tmp_path / "precious").write_text("kept")
    path.symlink_to(tmp_path / "precious")
    (tmp_path / "traffic.1.jsonl").symlink_to(tmp_path / "absent")
    rig = start_rig(record=path)
    say(rig, "new")
    stop(rig)
    assert (tmp_path / "precious").read_text() == "kept" and not (tmp_path / "absent").exists()
    assert messages_in(read_jsonl(tmp_path / "traffic.2.jsonl")) == [text("new")]


@pytest.mark.parametrize("name, cause", [
    ("absent/x.har", "No such file or directory"), ("folder.har", "Is a directory")])
def test_a_file_that_cannot_be_created_stops_the_start(tmp_path, name, cause):
    (tmp_path / "folder.har").mkdir()
    result = run("--listen", "127.0.0.1:0", "--record", tmp_path / name, UPSTREAM)
    assert refusal(result, 1) == f"wspress: cannot record to {tmp_path / name}: {cause}"


@pytest.mark.parametrize("arguments, complaint", [
    (["--record", "x.pcap"], "end it with .jsonl, .har or .pcapng, or set record-format"),
    (["--record-routes", "chat"], 'invalid record-routes "chat": expected the name of a route'),
    (["--record-types", "text,open"], "a list of text, binary, ping, pong or close"),
])
def test_wrong_options_are_named(arguments, complaint):
    assert complaint in refusal(run("-t", *arguments, UPSTREAM), 2)


def test_a_check_creates_nothing(path):
    assert run("-t", "--record", path, "--tls-keylog", f"{path}.keys", UPSTREAM).returncode == 0
    assert os.listdir(path.parent) == []


def test_each_rotated_file_has_the_handshakes_that_it_needs(start_rig, path):
    rig = start_rig(record=path, record_rotate="16k")
    connections = [rig.connect() for _ in range(2)]
    for message in numbered(40):
        for client, server in connections:
            deliver(server, client, [message])
    stop(rig, *connections)
    paths = files_in_order(path)
    assert all(16 * KIB <= each.stat().st_size < 20 * KIB for each in paths[:-1])
    files = list(map(read_jsonl, paths))
    for conn in 1, 2:
        parts = [[record for record in records if record["conn"] == conn] for records in files]
        assert [(part[0]["type"], part[0].get("resumed")) for part in parts] == [
            ("open", None), *[("open", True)] * (len(files) - 1)]
        assert messages_in(sum(parts, [])) == numbered(40)


def test_a_rotation_that_fails_goes_on_in_the_same_file(start_rig, tmp_path):
    (tmp_path / "here").mkdir()
    rig = start_rig(record=tmp_path / "here/x.jsonl", record_rotate="8k")
    (tmp_path / "here").rename(tmp_path / "gone")
    client, server = rig.connect()
    deliver(server, client, numbered(20))
    stop(rig, (client, server))
    assert messages_in(read_jsonl(tmp_path / "gone/x.jsonl")) == numbered(20)
    assert "rotation failed: cannot record to" in rig.proxy.output


def test_sigusr1_begins_a_new_file(start_rig, path, tmp_path):
    rig = start_rig(record=path)
    client, server = rig.connect()
    deliver(client, server, [text("before")])
    path.rename(tmp_path / "old")
    rig.proxy.send_signal(signal.SIGUSR1)
    rig.proxy.wait_for_lines("recording to", 2)
    deliver(client, server, [text("after")])
    stop(rig, (client, server))
    assert messages_in(read_jsonl(tmp_path / "old")) == [text("before")]
    assert messages_in(read_jsonl(path)) == [text("after")] and read_jsonl(path)[0]["resumed"]


def test_a_reload_switches_recording_on_elsewhere_and_off(start_rig, tmp_path):
    def configure(content):
        (tmp_path / "w.ini").write_text(content)
        return reload(rig.proxy)

    (tmp_path / "w.ini").write_text("")
    rig = start_rig(config=tmp_path / "w.ini")
    say(rig, "unseen")
    assert configure("record = a.jsonl") == "reloaded"
    client, server = rig.connect()
    for settings, verdict, content in [
        ("record = a.jsonl\nrecord-content = 3", "reloaded", "one more"),
        ("record = absent/b.jsonl", "reload failed: cannot record to", "two more"),
        ("record = b.jsonl\ntls-keylog = absent/keys", "reload failed: cannot open", "six more"),
        ("record = c.har", "reloaded", "moved"),
        ("record = off", "reloaded", "unseen"),
    ]:
        assert configure(settings).startswith(verdict)
        deliver(client, server, [text(content)])
    stop(rig, (client, server))
    assert sorted(os.listdir(tmp_path)) == ["a.jsonl", "c.har", "w.ini"]
    assert messages_in(read_jsonl(tmp_path / "a.jsonl")) == [text("one"), text("two"), text("six")]
    (entry,) = read_har(tmp_path / "c.har")["entries"]
    assert har_messages(entry) == [text("moved")]


def test_a_reload_gets_away_from_a_stuck_fifo(start_rig, path, tmp_path):
    os.mkfifo(tmp_path / "stuck.jsonl")
    (tmp_path / "w.ini").write_text("record = stuck.jsonl")
    rig = start_rig(config=tmp_path / "w.ini")
    client, server = rig.connect()
    deliver(server, client, numbered(200))
    (tmp_path / "w.ini").write_text(f"record = {path}")
    assert reload(rig.proxy) == "reloaded"
    deliver(server, client, [text("free")])
    rig.proxy.wait_for_line("the reader is too slow")
    stop(rig, (client, server))
    assert messages_in(read_jsonl(path)) == [text("free")]


def overflow(start_rig, closing, fifo):
    """Sends 2,000 messages and ends two connections before the FIFO has a reader.

    Returns what the FIFO then yields, and how many records the proxy says it dropped.
    """
    os.mkfifo(fifo)
    rig = start_rig(record=fifo, record_queue="256k", admin="127.0.0.1:0")
    client, server = rig.connect()
    deliver(server, client, numbered(2000))
    hang_up(client, server)
    hang_up(*rig.connect())
    rig.proxy.wait_for_line("dropping records")
    dropped = Admin(rig.proxy).metrics().total("records_dropped_total")
    outlet = closing(Outlet(os.open(fifo, os.O_RDONLY)))
    rig.proxy.send_signal(signal.SIGTERM)
    data = outlet.read_to_end()
    assert dropped_total(rig.proxy) == dropped > 0
    assert rig.proxy.wait() == 0
    return data, dropped


def test_a_slow_reader_gets_gaps_in_the_places_of_messages(start_rig, closing, path):
    data, dropped = overflow(start_rig, closing, path)
    records = parse_jsonl(data)
    assert sum(gap["dropped"] for gap in of_type(records, "gap")) == dropped
    position = 0
    for record in of_type(records, "text", "gap"):
        assert record["conn"] == 1 and int(record.get("data", position)) == position
        position += record.get("dropped", 1)
    assert position == 2000
    assert len(of_type(records, "open")) == 2 and len(of_type(records, "close")) == 4


def test_a_capture_is_still_dissected_after_a_gap(start_rig, closing, tmp_path):
    data, dropped = overflow(start_rig, closing, tmp_path / "fifo.pcapng")
    (tmp_path / "copy.pcapng").write_bytes(data)
    capture = Capture(tmp_path / "copy.pcapng")
    *messages, last = capture.frames(1, "upstream")
    assert len(messages) == 2000 - dropped and last.close_code == 1000
    gaps = [each.split() for each in capture.values("frame.comment") if each.startswith("gap")]
    assert sum(int(words[1]) for words in gaps) == dropped


def test_a_fifo_that_nobody_reads_holds_up_neither_traffic_nor_the_exit(start_rig, path):
    os.mkfifo(path)
    rig = start_rig(record=path, record_queue="1m")
    client, server = rig.connect()
    deliver(server, client, [text("x" * 64 * KIB)] * 1000)
    rig.proxy.assert_memory_under(32 * MIB)
    stop(rig, (client, server))
    assert dropped_total(rig.proxy) == 1002


@pytest.mark.parametrize("name", ["jsonl", "har", "pcapng", "text"])
def test_a_full_device_costs_only_the_recording(start_rig, name):
    rig = start_rig(record="/dev/full", record_format=name)
    client, server = rig.connect()
    deliver(server, client, streams.ticks())
    stop(rig, (client, server))
    assert dropped_total(rig.proxy) == 1003
    assert rig.proxy.output.count("No space left on device") == 1


@pytest.mark.parametrize("limit", range(20_000, 21_200, 170))
def test_a_full_file_ends_with_a_whole_line_that_marks_the_gap(start_rig, path, limit):
    rig = start_rig(record=path)
    limit_file_size(rig.proxy, limit)
    client, server = rig.connect()
    deliver(server, client, numbered(100))
    stop(rig, (client, server))
    records = read_jsonl(path)
    kept, gaps = messages_in(records), of_type(records, "gap")
    assert len(kept) > 10 and kept == numbered(len(kept))
    assert {(gap["cause"], gap["reason"]) for gap in gaps} == {("write-failed", "File too large")}
    dropped = sum(gap["dropped"] for gap in gaps)
    assert dropped == dropped_total(rig.proxy) == 103 - (len(records) - len(gaps))


def test_recording_goes_on_once_there_is_room_again(start_rig, path):
    rig = start_rig(record=path, admin="127.0.0.1:0")
    limit_file_size(rig.proxy, 10)
    client, server = rig.connect()
    deliver(server, client, numbered(5))
    Admin(rig.proxy).wait_for("records_dropped_total", 5)
    limit_file_size(rig.proxy, resource.RLIM_INFINITY)
    deliver(server, client, [text("room")])
    stop(rig, (client, server))
    gap, opening, message, *_ = read_jsonl(path)
    assert (gap["dropped"], opening["type"], message["data"]) == (5, "open", "room")


def test_a_full_har_stays_valid_and_keeps_what_fits(start_rig, tmp_path):
    rig = start_rig(record=tmp_path / "x.har")
    limit_file_size(rig.proxy, 200_000)
    client, server = rig.connect()
    deliver(server, client, numbered(400))
    stop(rig, (client, server))
    log = read_har(tmp_path / "x.har")
    kept = har_messages(log["entries"][0])
    assert len(kept) > 100 and kept == numbered(len(kept))
    assert log["comment"] == f"records dropped: {400 - len(kept)}"


def test_a_full_capture_stays_whole(start_rig, tmp_path):
    rig = start_rig(record=tmp_path / "x.pcapng")
    limit_file_size(rig.proxy, 20_000)
    client, server = rig.connect()
    deliver(server, client, numbered(100))
    stop(rig, (client, server))
    capture = Capture(tmp_path / "x.pcapng")
    assert capture.frames(1, "upstream")[:10] == numbered(10)
    assert any("dropped: File too large" in each for each in capture.values("frame.comment"))
