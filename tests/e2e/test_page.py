"""The live page and the demo's client, in Chromium."""

import contextlib
import json
import re
import resource
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from harness import KIB, MIB, streams
from harness.admin import Admin, eventually
from harness.browser import REBOUND_NAME, Browser, Tab
from harness.deflate import DEFLATE
from harness.frames import binary, payload_size, text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.recordings import messages_in, read_jsonl

TOKEN = "0123456789abcdef+/="
MARKUP = "<img src=x onerror=window.ran=1><script>window.ran=1</script>"
CONNECTION_ROWS = "#connection-list [role=option]"
MESSAGE_ROWS = "#message-list [role=option]"
ELEMENT_COUNT = "document.querySelectorAll('*').length"


@pytest.fixture(scope="module")
def browser():
    # Not tmp_path, which is too long for the Unix socket that Chromium puts there.
    with tempfile.TemporaryDirectory(prefix="wspress", ignore_cleanup_errors=True) as folder:
        with contextlib.closing(Browser(folder)) as started:
            yield started


@pytest.fixture
def visit(browser, closing):
    return lambda url: closing(Tab(browser, url))


@pytest.fixture
def start(start_rig, visit):
    """start(**options) returns a rig and its page, which must not have a fault by the end."""
    tabs = []

    def start_with(**options):
        rig = start_rig(**{"admin": "127.0.0.1:0", "inspect": "on", **options})
        tabs.append(visit(f"http://{Admin(rig.proxy).address}/"))
        return rig, tabs[-1]

    yield start_with
    assert [fault for tab in tabs for fault in tab.faults()] == []


@pytest.fixture
def watched(start):
    """The page, and the two ends of the connection that it watches."""
    rig, tab = start()
    client, server = rig.connect(DEFLATE)
    tab.wait_for("#detail-state", "Watching")
    return tab, client, server


@pytest.fixture
def other_site():
    class Blank(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"<!doctype html><body>another site")

    with ThreadingHTTPServer(("127.0.0.1", 0), Blank) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_it_shows_the_saving_and_fetches_nothing_from_elsewhere(start):
    rig, tab = start(inspect=None)
    tab.wait_for("#connections-empty", "No WebSocket is open")
    client, server = rig.connect(DEFLATE)
    messages = streams.ticks(500)
    deliver(server, client, messages)
    plain, wire = payload_size(messages), client.wire.bytes_read + client.wire.bytes_written
    tab.wait_for("#saved-share", f"{100 * (plain - wire) // plain}%")
    tab.wait_for(CONNECTION_ROWS, f"deflate {plain / wire:.1f}×")
    tab.wait_for("#inspect-off", "inspect = on")
    tab.wait_until("document.getElementById('line-plain').getTotalLength() > 0")
    origins = "performance.getEntriesByType('resource').map(entry => new URL(entry.name).origin)"
    assert set(tab.evaluate(origins)) == {tab.evaluate("location.origin")}


def test_it_says_where_a_tunnel_hides_the_plain_size(start):
    rig, tab = start(inspect=None, mode="pass")
    rig.connect(DEFLATE, DEFLATE)
    tab.wait_for("#facts", "size hidden by the tunnel")
    tab.wait_for("#tunnel-note", "hides its plain size")


def test_the_handshake_has_its_changed_lines_marked(watched):
    tab, _, _ = watched
    tab.focus("#views input")
    tab.press("ArrowRight")
    assert tab.texts("del") == [f"Sec-WebSocket-Extensions: {DEFLATE}"]
    assert {line.split(":")[0] for line in tab.texts("ins")} == {
        "X-Forwarded-For", "X-Forwarded-Proto", "X-Forwarded-Host", "Sec-WebSocket-Extensions"}


def test_content_is_formatted_and_never_altered(watched):
    tab, client, server = watched
    for message, shown in [
        (text('{"id":12345678901234567890,"id":[1.0,{}],"1":"a,\\"b"}'),
         '{\n  "id": 12345678901234567890,\n  "id": [\n    1.0,\n    {}\n  ],\n'
         '  "1": "a,\\"b"\n}'),
        (text('42/chat,7["hi",1]'), '42/chat,7[\n  "hi",\n  1\n]'),
        (text('{"type":6}\x1e'), '{\n  "type": 6\n}\\u001e'),
        (binary(b"\0\xffhello, you"), "0000  00 ff 68 65 6c 6c 6f 2c  ..hello,\n0008  20 79 6f 75"),
        (text("a\x1b\u202eb"), "a\\u001b\\u202eb"),
    ]:
        deliver(server, client, [message])
        tab.wait_for("#content", shown)


def test_a_long_message_shows_whole_only_in_a_pause(watched):
    tab, client, server = watched
    deliver(server, client, [text("[" * 3000 + '"core"' + "]" * 3000)])
    tab.wait_for("#content", "pause to see the rest")
    tab.focus("#pause")
    tab.press("Enter")
    assert "core" in tab.text("#content") and len(tab.text("#content")) < MIB


def test_a_peers_text_stays_text(start):
    rig, tab = start(mode="pass")
    request = upgrade_request("x-odd", "/<img/src=x>", [("X-Note", MARKUP)])
    client, server = rig.connect(answer='x-odd; note="<img>"', request=request)
    tab.wait_for("#detail-state", "Watching")
    for message in [MARKUP, json.dumps({MARKUP: MARKUP})]:
        deliver(client, server, [text(message)])
        tab.wait_for(MESSAGE_ROWS, message)
        assert MARKUP in tab.text("#content")
    assert "/<img/src=x>" in tab.text(CONNECTION_ROWS) and "<img>" in tab.text("#facts")
    tab.focus("#views input")
    tab.press("ArrowRight")
    assert MARKUP in tab.text("#handshake")
    assert tab.evaluate("[window.ran, document.querySelector('main img, main script')]") == [
        None, None]


def test_the_policy_would_stop_markup_anyway(start_rig, visit):
    tab = visit(f"http://{Admin(start_rig(admin='127.0.0.1:0').proxy).address}/")
    attempt = "try { document.body.innerHTML = '<b>'; } catch (error) { error.name }"
    assert tab.evaluate(attempt) == "TypeError"


def test_everything_works_by_keyboard(start, browser, tmp_path):
    rig, tab = start()
    client, server = rig.connect(request=upgrade_request(target="/wanted"))
    rig.connect(request=upgrade_request(target="/other"))
    tab.wait_for("#connection-count", "2 open")

    def tab_to(name):
        tab.press("Tab")
        assert tab.evaluate("document.activeElement.closest('[id]')?.id") == name
        ringed = "document.activeElement.closest('label') ?? document.activeElement"
        assert tab.evaluate(f"getComputedStyle({ringed}).outlineStyle") == "solid"

    tab_to(None)  # the link to the metrics
    tab_to("filter")
    tab.type("want")
    tab.wait_for("#connection-count", "1 of 2 match")
    tab_to("connection-list")
    tab.press("Home")
    tab.wait_for("#detail-title", "/wanted")
    tab.wait_for("#detail-state", "Watching")
    sent = [text("red (up)"), text("blue (up)"), text("RED (down)"), text("later")]
    deliver(client, server, sent[:2])
    deliver(server, client, sent[2:3])
    tab.wait_for("#message-count", "3 kept")

    tab_to("views")
    tab_to("pause")
    tab.press("Enter")
    deliver(server, client, sent[3:])
    tab.wait_for("#message-count", "3 kept · 1 new since the pause")
    tab.press("Enter")
    tab.wait_for(MESSAGE_ROWS, "later")

    tab_to("search")
    tab.type("red (")
    assert len(tab.texts(MESSAGE_ROWS)) == 2
    tab_to("senders")
    tab.press("ArrowRight")
    assert ["red (up)" in row for row in tab.texts(MESSAGE_ROWS)] == [True]

    tab_to("download")
    browser.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    tab.press("Enter")
    file = tmp_path / "wspress-1.jsonl"
    eventually(lambda: file.exists() and file.stat().st_size)
    records = read_jsonl(file)
    assert records[0]["type"] == "open" and messages_in(records) == sent

    tab_to("message-list")
    tab.press("End")
    assert tab.text("#pause[aria-pressed=true]") and tab.text("#content") == "red (up)"
    tab_to("reader")


def test_a_click_opens_a_message_and_holds_it(watched):
    tab, client, server = watched
    deliver(server, client, [text("one"), text("two"), text("three")])
    tab.wait_for("#content", "three")
    tab.click(f"{MESSAGE_ROWS}:nth-child(2)")
    deliver(server, client, [text("four")])
    tab.wait_for("#message-count", "1 new since the pause")
    assert tab.text("#content") == "two"
    tab.press(" ")
    assert tab.text("#content") == "four"


def test_it_has_two_schemes_and_fits_a_narrow_window(watched):
    tab, client, server = watched
    deliver(server, client, [text("wide" * KIB)])
    tab.wait_for("#content", "wide")
    grounds = set()
    for scheme in ["light", "dark"]:
        tab.prefer(scheme)
        grounds.add(tab.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(grounds) == 2
    tab.resize(340, 700)
    assert tab.evaluate("[document.documentElement, ...document.querySelectorAll('.card')]"
                        ".every(box => box.scrollWidth <= box.clientWidth)")


def test_a_closed_connection_stays_readable(watched):
    tab, client, server = watched
    deliver(server, client, [text("last words")])
    client.wire.close()
    server.wire.close()
    tab.wait_for("#detail-state", "Closed")
    tab.wait_for("#connections-empty", "No WebSocket is open")
    tab.wait_for(MESSAGE_ROWS, "close 1006")
    assert "last words" in tab.text(MESSAGE_ROWS)


def test_it_outlives_the_proxy_and_starts_afresh_with_the_next(start, start_rig):
    rig, tab = start(drain_timeout="0s")
    rig.connect(request=upgrade_request(target="/first"))
    tab.wait_for("#detail-title", "/first")
    rig.proxy.stop()
    tab.wait_for("#trouble", "does not answer")
    start_rig(admin=Admin(rig.proxy).address).connect(request=upgrade_request(target="/second"))
    tab.wait_for("#detail-title", "/second")
    assert (tab.text("#status"), tab.text("#trouble")) == ("Live", "")


def test_it_asks_for_the_token(start):
    _, tab = start(admin_token=TOKEN)
    tab.wait_for("#status", "Locked")
    tab.type("not-the-token")
    tab.press("Enter")
    tab.wait_for("#token-fault", "not the token")
    tab.type(TOKEN)
    tab.press("Enter")
    tab.wait_for("#status", "Live")


def test_it_takes_the_token_out_of_the_fragment(start_rig, visit):
    admin = Admin(start_rig(admin="127.0.0.1:0", admin_token=TOKEN).proxy)
    tab = visit(f"http://{admin.address}/#token={TOKEN}")
    tab.wait_for("#status", "Live")
    assert tab.evaluate("location.href") == f"http://{admin.address}/"


def test_another_site_can_neither_read_nor_frame_it_nor_start_a_watch(start_rig, visit, other_site):
    rig = start_rig(admin="127.0.0.1:0", inspect="on")
    admin = Admin(rig.proxy)
    client, server = rig.connect()
    tab = visit(other_site)
    for mode in ["cors", "no-cors"]:
        asking = f"fetch('http://{admin.address}/api/messages?conn=1', {{mode: '{mode}'}})"
        assert tab.evaluate(f"{asking}.then(() => 'answered', () => 'refused')") == "refused"
    deliver(client, server, [text("unseen")])
    assert messages_in(admin.messages(1)[1]) == []

    tab.evaluate("document.body.append(Object.assign(document.createElement('iframe'), "
                 f"{{src: 'http://{admin.address}/'}}))")
    eventually(lambda: tab.evaluate("true") and "frame-ancestors" in str(tab.faults()))


def test_a_name_that_was_pointed_at_loopback_gets_nothing(start_rig, visit):
    admin = Admin(start_rig(admin="127.0.0.1:0").proxy)
    tab = visit(f"http://{admin.address.replace('127.0.0.1', REBOUND_NAME)}/healthz")
    assert tab.evaluate("fetch('/api/overview').then(response => response.status)") == 403


def test_5000_connections_make_a_small_document(start):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if most < 11000:
        pytest.skip("5,000 connections need a limit of 11,000 descriptors")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    rig, tab = start(workers=2, drain_timeout="0s")
    for number in range(5000):
        rig.connect(request=upgrade_request(DEFLATE, f"/room/{number}/"))
    tab.wait_for("#connection-count", "5,000 open · the newest 1,000 are listed")
    tab.focus("#connection-list")
    tab.press("End")
    assert tab.texts(CONNECTION_ROWS)[-1] == tab.text("#connection-list [aria-selected=true]")
    assert tab.evaluate(ELEMENT_COUNT) < 1000
    tab.focus("#filter")
    tab.type("/room/7/")
    tab.wait_for("#connection-count", "1 of 5,000 match")
    assert Admin(rig.proxy).status("/healthz") == 200


def test_a_flood_of_messages_is_bounded_and_all_accounted_for(watched):
    tab, client, server = watched
    for burst in range(10):
        deliver(server, client, [text(f'{{"burst":{burst},"n":{n}}}') for n in range(5000)])
        tab.wait_for("#content", f'"burst": {burst},\n  "n": 4999')
    assert tab.text("#message-count") == "20,000 kept · 30,000 older discarded"
    assert tab.evaluate(ELEMENT_COUNT) < 1000
    assert '"burst":9,"n":4999' in tab.texts(MESSAGE_ROWS)[-1]


def test_what_the_proxy_had_to_drop_is_shown(watched):
    tab, client, server = watched
    tab.call("Debugger.enable")
    tab.call("Debugger.pause")
    deliver(server, client, [text(f"{number:<20000}") for number in range(1000)])
    tab.call("Debugger.disable")
    tab.wait_for("#content", "999")
    kept, dropped = map(int, re.fullmatch(r"(\d+) kept · (\d+) dropped while the page was behind",
                                          tab.text("#message-count")).groups())
    assert kept + dropped == 1000


def test_the_demo_has_a_live_page_and_a_client(launch, visit):
    demo = launch("demo", "--listen", "127.0.0.1:0", "--workers", "1")
    page = visit(demo.wait_for_line(r"live page.* (http://\S+)")[1])
    page.wait_for("#content", '"product"')
    client = visit(demo.wait_for_line(r"browser client.* (http://\S+)")[1])
    client.wait_for("#agreed", DEFLATE)
    client.wait_for("#prices", "-")
    page.wait_for(CONNECTION_ROWS, "/browser")
    assert page.faults() == client.faults() == []
