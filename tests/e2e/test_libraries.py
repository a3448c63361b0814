"""Real WebSocket libraries on both legs: Node's ws, Python's websockets, and Socket.IO."""

import base64
import json

import pytest

from harness.deflate import DEFLATE
from harness.frames import BINARY, payload_size
from harness.process import Process
from harness.programs import node, python
from harness.streams import mixture, ticks

PAIRS = {
    "ws_to_websockets": lambda: (node("ws_client.js"), python("websockets_server.py")),
    "websockets_to_ws": lambda: (python("websockets_client.py"), node("ws_server.js")),
}


@pytest.fixture
def proxy_before(start_proxy, closing):
    """proxy_before(command, **options) starts a server, and a proxy before it."""
    def start(command, **options):
        address = closing(Process(command)).wait_for_line(r"listening on (\S+)")[1]
        return start_proxy(f"ws://{address}", **options)

    return start


def write_messages(file, messages):
    file.write_text(json.dumps([
        [message.opcode == BINARY, base64.b64encode(message.payload).decode()]
        for message in messages
    ]))
    return file


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("mode, client_deflate, server_deflate, compressed_legs", [
    ("add", "on", "off", "client"),
    ("add", "off", "on", "neither"),
    ("strip", "off", "on", "upstream"),
    ("recompress", "on", "on", "client+upstream"),
    ("recompress", "on", "off", "client"),
    ("plain", "on", "on", "neither"),
    ("pass", "on", "on", "client+upstream"),
])
def test_a_real_client_talks_to_a_real_server(
    proxy_before, closing, tmp_path, pair, mode, client_deflate, server_deflate, compressed_legs
):
    client_command, server_command = PAIRS[pair]()
    messages = ticks(200) + mixture(40)
    file = write_messages(tmp_path / "messages.json", messages)
    proxy = proxy_before([*server_command, server_deflate], mode=mode)
    client = closing(Process([*client_command, client_deflate, f"ws://{proxy.address}/", file]))
    assert client.wait() == 0, client.output
    client.wait_for_line(f"{len(messages)} echoed, closed with 4000")

    line = proxy.closed_line()
    for leg in "client", "upstream":
        for way in "in", "out":
            smaller = int(line[f"{leg}_{way}"]) < payload_size(messages)
            assert smaller == (leg in compressed_legs)


def test_socket_io_polls_and_then_upgrades(proxy_before, closing):
    proxy = proxy_before(node("socketio_server.js"))
    client = closing(Process([*node("socketio_client.js"), f"http://{proxy.address}"]))
    assert client.wait() == 0, client.output
    assert client.lines == ["started on polling", "finished on websocket"]

    line = proxy.wait_for_line(rf'client_codec="?{DEFLATE}.* client_out=(\d+) upstream_in=(\d+)')
    assert int(line[1]) < int(line[2]) / 4
