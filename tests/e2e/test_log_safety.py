"""The log can be parsed, holds no credential, and never holds up the proxy."""

import base64
import contextlib
import fcntl
import json
import os
import re

import pytest

from harness import KIB
from harness.admin import Admin
from harness.frames import close
from harness.heads import request, upgrade_request
from harness.peer import deliver
from harness.rig import Rig, error_line
from harness.service import assert_relaying
from harness.wire import Listener, Wire


def test_json_lines_parse_whatever_a_peer_sends(start_rig):
    rig = start_rig(log_format="json", trusted_proxies="127.0.0.1")
    path = '/a"},{"level":"error"\\'
    forged = 'x\t\xff"}\\n{"message":"forged"}'
    client, server = rig.connect(
        request=upgrade_request(target=path, headers=[("X-Forwarded-For", forged)]))
    deliver(client, server, [close(4000, b'"}\n{"message":"forged"}')])
    client.wire.close()
    server.wire.close()
    rig.proxy.stop()
    lines = [json.loads(line) for line in rig.proxy.lines]
    assert {line["level"] for line in lines} == {"info"}
    (closed,) = (line for line in lines if line["message"] in ("closed", "forged"))
    assert (closed["path"], closed["forwarded_for"], closed["code"]) == (path, forged, 4000)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_no_credential_reaches_the_log(start_rig, log_format):
    upstream = Listener()
    rig = start_rig(upstream, f"{upstream.url}/?key=secret", log_format=log_format)
    basic = base64.b64encode(b"user:secret").decode()
    headers = [("Authorization", f"Basic {basic}"), ("Cookie", "session=secret"),
               ("Sec-WebSocket-Protocol", "bearer.secret")]
    targets = ["/feed?token=secret", "/feed#secret", "http://user:secret@app.test/feed"]
    heads = [upgrade_request(target=target, headers=headers) for target in targets]
    heads.append(request(target="/?secret", headers=[*headers, ("Bad secret", "secret")]))
    upstream.close()
    for head in heads:
        client = rig.dial()
        client.write(head)
        assert client.read_head().status in (400, 502)
        client.close()
    rig.proxy.wait_for_lines("closed", len(heads))
    rig.proxy.stop()
    assert "secret" not in rig.proxy.output and basic not in rig.proxy.output


class StuckLog:
    """A small pipe that is read only up to the start of the proxy."""

    def __init__(self):
        reading, self.writing = os.pipe()
        fcntl.fcntl(reading, fcntl.F_SETPIPE_SZ, 4 * KIB)
        self.reader = os.fdopen(reading)

    def wait_for_line(self, pattern):
        return next(filter(None, (re.search(pattern, line) for line in self.reader)))

    def close(self):
        os.close(self.writing)
        self.reader.close()


def test_a_stuck_reader_stalls_neither_traffic_nor_the_exit(launch, closing):
    log, upstream = closing(StuckLog()), closing(Listener())
    proxy = launch("--listen=127.0.0.1:0", "--admin=127.0.0.1:0", "--drain-timeout=0",
                   "--log-format=json", "--trusted-proxies=127.0.0.1", upstream.url,
                   stderr=log.writing)
    admin = Admin(log)
    log.address = log.wait_for_line(r'listening on ([^\s"]+)')[1]
    rig = Rig(log, upstream, closing)
    pair = rig.connect()
    # Each of these bytes takes six in the log, so that its queue is soon full.
    noisy = request(target="/" + "\\" * 200, headers=[("X-Forwarded-For", "\xff" * 200)])
    while admin.metrics().total("log_lines_dropped_total") == 0:
        for _ in range(100):
            with contextlib.closing(Wire.dial(log.address)) as client:
                client.write(noisy)
                upstream.accept().close()
                error_line(client, 502)
    assert_relaying(*pair)
    assert proxy.stop() == 0
