"""What `wspress probe` says of permessage-brotli and Shared Brotli."""

import random
from hashlib import sha256

import pytest

from harness.deflate import DEFLATE
from harness.frames import text
from harness.heads import response
from harness.probe import Probe, feed, jsonl, record, serve, setting, wire_size
from harness.streams import noise, ticks
from harness.wire import Listener

BROTLI = "permessage-brotli; server_no_context_takeover; client_no_context_takeover"
# Together they are more than DEFLATE's window holds.
PAGES = [text(noise(500, seed).hex()) for seed in range(80)]


def report_on(messages, *arguments):
    return Probe("-", "--json", *arguments).report(jsonl(map(record, messages)))


@pytest.fixture
def asked(closing):
    """A probe that has listened, and the server's end of its second connection."""
    listener = closing(Listener())
    probe = closing(Probe(listener.url, "--json", "--send", "hi", "--header", "Cookie: a"))
    server = serve(closing(listener.accept()), DEFLATE)
    server.expect(text("hi"))
    feed(server, ticks(3))
    return probe, closing(listener.accept())


@pytest.mark.parametrize("answer", [BROTLI, None])
def test_a_second_handshake_asks_about_brotli(asked, answer):
    probe, wire = asked
    server = serve(wire, answer)
    assert (server.request.extensions, server.request.get("Cookie")) == (BROTLI, "a")
    assert server.receive_close() == 1000
    wire.close()
    report = probe.report()
    assert report["server"]["accepts_brotli"] is (answer is not None)
    assert (report["server"]["extensions"], report["traffic"]["messages"]) == (DEFLATE, 3)


@pytest.mark.parametrize("answer", [response("429 Too Many Requests"), b""], ids=["429", "silence"])
def test_a_second_handshake_that_fails_changes_nothing(asked, answer):
    probe, wire = asked
    wire.read_head()
    wire.write(answer)
    assert probe.report()["server"]["accepts_brotli"] is None and probe.errors == ""


def test_the_brotli_row_is_what_the_proxy_sends(relay):
    client, server = relay(BROTLI)
    messages = PAGES[:5] + ticks(20)
    server.send(*messages)
    frames = client.receive_frames(len(messages))
    assert setting(report_on(messages), "permessage-brotli")["bytes"] == wire_size(frames)


@pytest.mark.parametrize("takeover, name",
                         [("on", "Shared Brotli"), ("off", "Shared, no takeover")])
def test_a_shared_row_is_what_the_proxy_sends(relay, tmp_path, name, takeover):
    path = tmp_path / "ticks.dict"
    path.write_bytes(b"".join(message.payload for message in ticks(50)))
    offer = "x-permessage-shared-brotli; dictionary=" + sha256(path.read_bytes()).hexdigest()
    client, server = relay(offer, dictionary=path, context_takeover=takeover)
    messages = ticks(100)[50:]
    server.send(*messages)
    row = setting(report_on(messages, "--dictionary", path), name)
    assert row["bytes"] == wire_size(client.receive_frames(len(messages)))


def test_shared_brotli_is_named_where_it_wins_but_never_recommended():
    messages = random.Random(1).choices(PAGES, k=400)
    report = report_on(messages)
    training = report["training"]
    assert (training["trained_messages"], training["messages"]) == (360, 40)
    assert training["plain_bytes"] == wire_size(messages[360:])
    assert setting(training, "Shared, no takeover")["bytes"] < setting(training, "zlib 6")["bytes"]
    assert setting(report, report["recommendation"]["setting"])["codec"] == "deflate"
    assert "between two wspress instances" in report["recommendation"]["link"]


def test_a_dictionary_is_not_measured_on_what_it_was_trained_on():
    report = report_on(PAGES)
    assert setting(report["training"], "Shared Brotli")["saved_percent"] < 50
    assert report["recommendation"]["link"] is None


def test_few_messages_train_nothing():
    assert report_on(ticks(9))["training"] is None


def test_a_given_dictionary_is_measured_on_all_messages(tmp_path):
    (tmp_path / "pages.dict").write_bytes(b"".join(page.payload for page in PAGES))
    report = report_on(PAGES, "--dictionary", tmp_path / "pages.dict")
    assert setting(report, "Shared, no takeover")["saved_percent"] > 95
    assert report["training"] is None and "this dictionary" in report["recommendation"]["link"]


@pytest.mark.parametrize("content", [None, b"\x91\x00\xff"], ids=["missing", "damaged"])
def test_a_bad_dictionary_is_one_line(tmp_path, content):
    if content:
        (tmp_path / "bad.dict").write_bytes(content)
    assert "bad.dict" in Probe("-", "--dictionary", tmp_path / "bad.dict").complaint()
