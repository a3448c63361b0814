"""Recordings, read back. Captures are read by tshark, with no settings."""

import base64
import json
import os
import select
import shutil
import subprocess

import pytest

from harness import KIB, PATIENCE
from harness.frames import BINARY, CLOSE, PING, PONG, TEXT, Frame, close

OPCODES = {"text": TEXT, "binary": BINARY, "ping": PING, "pong": PONG, "close": CLOSE}


def hang_up(client, server, code=1000, reason=b""):
    """A closing handshake that the client begins."""
    for sender, receiver in (client, server), (server, client):
        sender.send(close(code, reason))
        receiver.expect(close(code, reason))
    server.wire.close()
    client.expect_end()
    client.wire.close()


def stop(rig, *connections):
    """Closes the connections in order, then stops the proxy, which completes its recording."""
    for client, server in connections:
        hang_up(client, server)
    assert rig.proxy.stop() == 0


def dropped_total(proxy):
    """What a proxy that has stopped says it dropped."""
    return int(proxy.wait_for_line(r"records dropped from the recording: (\d+)")[1])


def files_in_order(path):
    """x.har, x.1.har, x.2.har and so on."""
    count = len(list(path.parent.glob(f"{path.stem}*{path.suffix}")))
    return [path, *(path.with_suffix(f".{number}{path.suffix}") for number in range(1, count))]


def parse_jsonl(data):
    *lines, rest = data.split(b"\n")
    assert rest == b"", "the last line is not whole"
    return [json.loads(line.decode()) for line in lines]


def read_jsonl(path):
    return parse_jsonl(path.read_bytes())


def of_type(records, *types):
    return [record for record in records if record["type"] in types]


def frame_of(record):
    assert ("data" in record) != ("base64" in record)
    content = record["data"].encode() if "data" in record else base64.b64decode(record["base64"])
    return Frame(OPCODES[record["type"]], content)


def messages_in(records, sender=None):
    return [frame_of(record) for record in of_type(records, "text", "binary")
            if sender in (None, record["from"])]


def read_har(path):
    return json.loads(path.read_bytes().decode())["log"]


def har_messages(entry):
    decode = {TEXT: str.encode, BINARY: base64.b64decode}
    return [Frame(each["opcode"], decode[each["opcode"]](each["data"]))
            for each in entry["_webSocketMessages"] if each["type"] != "error"]


def tool(name, *arguments, **options):
    program = shutil.which(name) or pytest.skip(f"{name} is not on PATH")
    result = subprocess.run([program, *arguments], capture_output=True, timeout=PATIENCE, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


class Capture:
    """`packets` holds each one's fields. tshark must have no complaint about any."""

    FIELDS = ["ip.src", "ip.dst", "frame.comment", "http.request.uri", "http.response.code",
              "http.request.line", "http.response.line", "websocket.opcode",
              "websocket.payload_length", "websocket.payload_length_ext_16",
              "websocket.payload_length_ext_64", "tcp.payload", "_ws.expert.severity"]
    WARNING = 0x600000

    def __init__(self, path):
        fields = (word for field in self.FIELDS for word in ("-e", field))
        found = json.loads(tool("tshark", "-n", "-r", path, "-T", "json", *fields))
        self.packets = [packet["_source"]["layers"] for packet in found]
        assert all(int(level) < self.WARNING for level in self.values("_ws.expert.severity"))

    def values(self, field):
        return [value for packet in self.packets for value in packet.get(field, [])]

    def frames(self, conn, sender):
        """The frames that tshark sees, each with the bytes that its length covers."""
        end = "ip.src" if sender == "client" else "ip.dst"
        frames, stream = [], b""
        for packet in (each for each in self.packets if each[end] == [f"10.0.0.{conn}"]):
            stream += bytes.fromhex(packet.get("tcp.payload", [""])[0].replace(":", ""))
            if "websocket.opcode" in packet:
                lengths = [key for key in self.FIELDS if "payload_length" in key and key in packet]
                length = int(packet[lengths[-1]][0])
                frames.append(Frame(int(packet["websocket.opcode"][0]),
                                    stream[len(stream) - length:]))
                stream = b""
        return frames


class Outlet:
    """The reading end of a pipe, a FIFO or a terminal. It takes nothing until it is asked to."""

    def __init__(self, descriptor):
        self.descriptor = descriptor
        self.data = b""

    def read_through(self, marker):
        while marker not in self.data:
            assert self._fill(), f"it ended after {self.data[-200:]!r}"
        return self.data

    def read_to_end(self):
        while self._fill():
            pass
        return self.data

    def close(self):
        os.close(self.descriptor)

    def _fill(self):
        assert select.select([self.descriptor], [], [], PATIENCE)[0], "nothing more came"
        more = os.read(self.descriptor, 64 * KIB)
        self.data += more
        return bool(more)
