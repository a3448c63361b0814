"""Reloads and a drain, while clients keep several workers busy, lose no accepted message."""

import contextlib
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import KIB, PATIENCE
from harness.admin import Admin
from harness.deflate import DEFLATE
from harness.echo import EchoServer
from harness.frames import CLOSE, close, text
from harness.heads import upgrade_request
from harness.rig import await_upgrade
from harness.service import begin_drain, reload
from harness.streams import prose
from harness.wire import Wire

CLIENTS = 6
UNDER_WAY = 4
FILLING = prose(20 * KIB)


def chatter(address, target, progress):
    """Keeps some messages under way until it is told to go. Returns all that it sent."""
    messages = (text(b"%d " % n + FILLING[:n * 977 % len(FILLING)]) for n in itertools.count())
    with contextlib.closing(Wire.dial(address)) as wire:
        head = upgrade_request(DEFLATE, target)
        wire.write(head)
        client = await_upgrade(wire, head)
        sent = list(itertools.islice(messages, UNDER_WAY))
        client.send(*map(client.as_agreed, sent))
        while (echo := client.receive_message()).opcode != CLOSE:
            assert echo == sent[-UNDER_WAY]
            sent.append(next(messages))
            client.send(client.as_agreed(sent[-1]))
            progress.set()
        assert echo.close_code == 1001
        client.send(close(1001))
        client.expect_end()
    return [*sent, close(1001)]


@pytest.mark.parametrize("mode", [
    "recompress", *(pytest.param(mode, marks=pytest.mark.thorough) for mode in ("add", "pass")),
])
def test_every_message_arrives_once_and_in_order(start_proxy, closing, tmp_path, mode):
    server = closing(EchoServer())
    proxy = start_proxy(server.url, mode=mode, workers=3, record=tmp_path / "traffic.jsonl",
                        admin="127.0.0.1:0", max_connections_per_address=CLIENTS,
                        drain_timeout="3s")
    progress = {f"/{number}": threading.Event() for number in range(CLIENTS)}
    with ThreadPoolExecutor(CLIENTS) as pool:
        sent = {target: pool.submit(chatter, proxy.address, target, event)
                for target, event in progress.items()}
        try:
            for _ in range(4):
                assert reload(proxy) == "reloaded"
                Admin(proxy).overview()
                for event in progress.values():
                    event.clear()
                    assert event.wait(PATIENCE)
        finally:
            begin_drain(proxy)
    assert proxy.wait() == 0
    server.wait_until_idle()
    assert server.received == {target: result.result() for target, result in sent.items()}
