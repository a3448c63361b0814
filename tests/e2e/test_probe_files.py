"""`wspress probe FILE`, on JSONL recordings and HAR files."""

import base64
import gzip
import re
import resource

import pytest

from harness import MIB
from harness.deflate import DEFLATE
from harness.frames import binary, text
from harness.heads import EXTENSIONS
from harness.peer import deliver
from harness.probe import Probe, har, har_entry, jsonl, record, setting, wire_size
from harness.proxy import CHECKOUT, SANITIZED, run
from harness.recordings import hang_up
from harness.streams import INCOMPRESSIBLE, NAMES, load, mixture, noise, ticks

GUIDE = CHECKOUT / "docs/probe.md"


def report_on(content, *arguments, **popen_options):
    return Probe("-", "--json", *arguments, **popen_options).report(content)


def sizes(report):
    return [row["bytes"] for row in report["settings"]]


@pytest.mark.parametrize("name", NAMES)
def test_each_stream_gets_the_right_verdict(name):
    messages = load(name)[:200]
    report = report_on(jsonl(map(record, messages)))
    assert report["traffic"]["plain_bytes"] == wire_size(messages)
    verdict = "incompressible" if name in INCOMPRESSIBLE else "compress"
    assert report["recommendation"]["verdict"] == verdict


@pytest.mark.parametrize("dress", [
    har,
    lambda *entries: har(*entries, indent=2, ensure_ascii=False, sort_keys=True),
    lambda *entries: "\ufeff" + har(*entries, indent=1).replace("\n", "\r\n"),
], ids=["compact", "pretty", "windows"])
def test_a_har_file_gives_what_a_recording_does(tmp_path, dress):
    messages = ticks(100) + mixture(30)
    page = {"request": {"url": "https://page.test/"}, "response": {"content": {"text": "{["}}}
    (tmp_path / "misnamed.jsonl").write_bytes(dress(page, har_entry(messages)).encode())
    probe = Probe(tmp_path / "misnamed.jsonl", "--json")
    report = probe.report()
    assert report["kind"] == "har"
    assert sizes(report) == sizes(report_on(jsonl(map(record, messages))))
    assert report["recommendation"]["command"].endswith(" wss://feed.test")
    assert "secret" not in probe.output


@pytest.mark.parametrize("name, encode", [("lines", bytes), ("base64", base64.b64encode)])
def test_a_message_a_line_gives_what_a_recording_does(name, encode):
    messages = ticks(9)
    content = "\r\n".join(encode(message.payload).decode() for message in messages)
    report = report_on(content, "--format", name)
    assert report["kind"] == "lines"
    assert sizes(report) == sizes(report_on(jsonl(map(record, messages))))
    assert report_on(content, "--format", name, "--count", 4)["traffic"]["messages"] == 4


def test_a_message_a_line_needs_its_format(tmp_path):
    assert "--format lines" in report_on('{"type":"ticker"}\n')["recommendation"]["reason"]
    (tmp_path / "file").write_text("AAAA\n!AIVDM,1\n")
    assert "--format lines" in Probe(tmp_path / "file").complaint()
    assert "file:2: " in Probe(tmp_path / "file", "--format", "base64").complaint()
    assert "--format is for a file" in Probe("unix:/no", "--format", "lines").complaint(2)


@pytest.fixture(params=["jsonl", "har"])
def recorded(request, start_rig, tmp_path):
    """recorded(messages, answer, **options) has the proxy record a server that sends these.

    Returns the report on that file, the server's URL, and the frames that the client got.
    """
    def report(messages, answer=None, **options):
        path = tmp_path / f"traffic.{request.param}"
        rig = start_rig(record=path, **options)
        client, server = rig.connect(DEFLATE, answer)
        frames = deliver(server, client, messages)
        hang_up(client, server)
        assert rig.proxy.stop() == 0
        return Probe(path, "--json").report(), rig.upstream.url, frames

    return report


def test_the_proxys_own_recording_gives_what_the_proxy_sent(recorded):
    report, url, frames = recorded(ticks() + mixture(30))
    assert setting(report, "fast")["bytes"] == wire_size(frames)
    assert not report["server"]["compresses"]
    assert report["recommendation"]["command"].endswith(f" {url}")
    assert report["notes"] == []


def test_the_proxys_own_recording_tells_of_compression_and_truncation(recorded):
    report, _, _ = recorded(ticks(), DEFLATE, mode="recompress", record_content=50)
    assert (report["server"]["compresses"], report["server"]["extensions"]) == (True, DEFLATE)
    assert report["traffic"]["truncated_messages"] == 1000
    assert report["kind"] == "har" or report["server"]["saved_percent"] > 50


@pytest.mark.parametrize("name", ["traffic.jsonl", "traffic.har"])
def test_the_proxys_own_recording_tells_that_the_server_has_tls(start_tls_rig, tmp_path, name):
    rig = start_tls_rig(both_legs=True, record=tmp_path / name, drain_timeout=0)
    client, server = rig.connect()
    deliver(server, client, ticks(100))
    client.wire.close()
    server.wire.close()
    assert rig.proxy.stop() == 0
    command = Probe(tmp_path / name, "--json").report()["recommendation"]["command"]
    assert command.endswith(f" wss://{rig.upstream.address}")


def test_the_proxys_own_har_file_may_have_its_keys_sorted():
    entry = har_entry(ticks(), "ws://proxy.test/", [(EXTENSIONS, DEFLATE)])
    entry.update(_upstream="feed.test:9000", _upstreamExtensions="")
    report = report_on(har(entry, sort_keys=True))
    assert not report["server"]["compresses"]
    assert report["recommendation"]["command"].endswith(" ws://feed.test:9000")


def test_a_recording_without_content_says_so(recorded):
    report, _, _ = recorded(ticks(5), record_content=0)
    assert "none of the messages' content" in report["recommendation"]["reason"]


def test_a_har_file_tells_that_the_server_compresses(tmp_path):
    (tmp_path / "a.har").write_text(har(har_entry(ticks(), headers=[(EXTENSIONS, DEFLATE + "\a")])))
    said = Probe(tmp_path / "a.har").prose()
    assert r"permessage-deflate\x07" in said and "The server already compresses." in said


def test_a_har_files_url_cannot_reach_the_shell():
    report = report_on(har(har_entry(ticks(), url="ws://a.test;reboot/")))
    assert report["recommendation"]["command"].endswith(" ws://HOST:PORT")


def test_each_connection_and_direction_has_its_own_history():
    message = binary(noise(1000))
    ends = [{"conn": 1}, {"conn": 1, "from": "client"}, {"conn": 2}, {"conn": "two"}]
    apart = [*(record(message, **end) for end in ends), {"type": "open", "conn": 1},
             record(message, conn=1)]
    report = report_on(jsonl(apart))
    assert (report["traffic"]["connections"], report["traffic"]["client_messages"]) == (4, 1)
    assert min(sizes(report)) == report["traffic"]["plain_bytes"]
    entries = report_on(har(har_entry([message]), har_entry([message])))
    assert min(sizes(entries)) == entries["traffic"]["plain_bytes"]
    repeated = text(noise(500).hex())
    together = report_on(jsonl([record(repeated)] * 5))
    assert setting(together, "fast")["bytes"] < len(repeated.payload)


def test_too_many_connections_at_once_are_sampled():
    crowd = [record(tick, conn=conn) for tick in ticks(3) for conn in range(200)]
    report = report_on(jsonl(crowd))
    assert (report["traffic"]["messages"], report["traffic"]["skipped_messages"]) == (384, 216)
    assert sizes(report) == [128 * size for size in sizes(report_on(jsonl(map(record, ticks(3)))))]
    queue = [each for conn in range(300)
             for each in (record(text("hello"), conn=conn), {"type": "close", "conn": conn})]
    assert report_on(jsonl(queue))["traffic"]["messages"] == 300


@pytest.mark.skipif(SANITIZED, reason="a sanitizer reserves terabytes of address space")
def test_a_file_may_be_larger_than_memory():
    limit = 160 * MIB
    probe = Probe("-", "--json", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS,
                                                                       (limit, limit)))
    front, back = har({"response": {"content": {"text": "BODY"}}}, har_entry(ticks())).split("BODY")
    probe.child.stdin.write(front)
    for _ in range(limit // MIB + 1):
        probe.child.stdin.write("x" * MIB)
    assert probe.report(back)["traffic"]["messages"] == 1000


def test_a_huge_message_is_measured_by_its_front():
    traffic = report_on(jsonl([record(text("a" * 17 * MIB))]))["traffic"]
    assert (traffic["content_bytes"], traffic["truncated_messages"]) == (16 * MIB, 1)


def test_gaps_and_truncation_are_noted():
    report = report_on(jsonl([record(text("front"), size=900, truncated=True), {"type": "gap"}]))
    assert (report["traffic"]["gaps"], report["traffic"]["truncated_messages"]) == (1, 1)
    assert "1 gap" in report["notes"][0] and "1 truncated message" in report["notes"][1]


@pytest.mark.parametrize("fields, gaps", [({}, 0), ({"_upstream": "feed.test:80"}, 1)],
                         ids=["chrome", "wspress"])
def test_an_error_is_a_gap_only_in_the_proxys_own_har_file(fields, gaps):
    entry = {**fields, **har_entry(ticks(3))}
    entry["_webSocketMessages"].append({"type": "error", "opcode": -1, "data": "Invalid frame"})
    assert report_on(har(entry))["traffic"]["gaps"] == gaps


@pytest.mark.parametrize("content", [jsonl(map(record, ticks(9))), har(har_entry(ticks(9)))],
                         ids=["jsonl", "har"])
def test_a_file_cut_short_opens_up_to_its_last_whole_record(content):
    report = report_on(content[:-30])
    assert (report["traffic"]["messages"], report["traffic"]["cut_short"]) == (8, True)
    assert "cut short" in report["notes"][0]


@pytest.mark.parametrize("content", ["", har(), jsonl([{"type": "open"}])])
def test_a_file_without_messages_has_no_table(content):
    report = report_on(content)
    assert (report["recommendation"]["verdict"], report["settings"]) == ("no-messages", [])


def test_firefoxs_har_file_is_said_to_have_no_messages():
    entry = {"request": {"url": "wss://feed.test/"}, "response": {"status": 101}}
    assert "Firefox leaves them out" in report_on(har(entry))["recommendation"]["reason"]


def test_limits_apply_to_files_and_pipes(closing):
    assert report_on(jsonl(map(record, ticks(20))), "--count", 7)["traffic"]["messages"] == 7
    probe = closing(Probe("-", "--json", "--time", "50ms"))
    assert '"stopped":"time"' in probe.child.stdout.read()


@pytest.mark.parametrize("content, cause", [
    (b'{"type":"gap"}\n{"type":"text","data":"a\n{"type":"gap"}\n', ":2: a string is not closed"),
    (b'{"log": {\n"entries": [\n{"a" 1}]}}', ":3: expected a colon"),
    (b'{"a":' + b"[" * 100_000, ":1: the JSON is nested too deeply"),
    (b"time,type\n", ":1: expected a JSONL recording or a HAR file"),
    (gzip.compress(b"{}"), ": this is gzip data"),
    (b'{"log": {\n"entries": [{"request":', ":2: the file breaks off before its first"),
], ids=["jsonl", "har", "deep", "csv", "gzip", "stump"])
def test_a_damaged_file_is_one_line(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    assert Probe(tmp_path / "file").complaint().startswith(f"{tmp_path}/file{cause}")


def test_an_unreadable_file_is_one_line(tmp_path):
    assert Probe(tmp_path / "no").complaint() == f"{tmp_path}/no: No such file or directory"
    assert Probe(tmp_path).complaint() == f"{tmp_path}: Is a directory"
    assert "No such file" in Probe("unix:/no", "--send-file", tmp_path / "no").complaint()


def test_the_guide_lists_every_name_in_the_json():
    def names(value, prefix=""):
        for key, inner in value.items():
            inner = inner[0] if prefix + key == "settings" else inner
            yield from names(inner, f"{key}.") if isinstance(inner, dict) else [prefix + key]

    table = GUIDE.read_text().split("## JSON")[1].split("\n## ")[0].replace("[]", "")
    documented = re.findall(r"^\| `([\w.]+)` \|", table, re.MULTILINE)
    assert documented == list(names(report_on(jsonl(map(record, ticks(50))))))


def test_the_help_and_the_manuals_name_the_same_flags():
    assert "wspress probe" in run("--help").stdout
    shown = run("probe", "--help").stdout
    assert max(map(len, shown.splitlines())) <= 80
    man_page = (CHECKOUT / "docs/wspress.1").read_text().replace("\\-", "-")
    for flag in re.findall(r"^  (--[a-z-]+)", shown, re.MULTILINE):
        assert flag in GUIDE.read_text() and flag in man_page
