"""`wspress probe` as a child process, and files for it to read."""

import base64
import json
import subprocess

from harness import PATIENCE
from harness.frames import TEXT, close
from harness.proxy import BINARY, SANITIZER_REPORT, environment
from harness.rig import accept_upgrade


class Probe:
    """`output` and `errors` are there once it has ended."""

    def __init__(self, *arguments, **popen_options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        self.child = subprocess.Popen(
            [BINARY, "probe", *map(str, arguments)], encoding="utf-8",
            **{"env": environment(), **pipes, **popen_options},
        )
        self.output = self.errors = None

    def finish(self, status=0, given=None):
        try:
            self.output, self.errors = self.child.communicate(given, PATIENCE)
        finally:
            self.close()
        assert not SANITIZER_REPORT.search(self.errors or ""), self.errors
        assert self.child.returncode == status, self.errors
        return self

    def report(self, given=None):
        return json.loads(self.finish(given=given).output)

    def prose(self):
        """The report for people, as one line."""
        return " ".join(self.finish().output.split())

    def complaint(self, status=1):
        """Its one line, when it has failed and has nothing to report."""
        assert self.finish(status).output == ""
        (line,) = self.errors.splitlines()
        assert line.startswith("wspress: ")
        return line[len("wspress: "):]

    def close(self):
        self.child.kill()
        self.child.wait()


def serve(wire, answer=None):
    return accept_upgrade(wire, wire.read_head(), answer)


def feed(server, messages):
    """Sends the messages, compressed if agreed, and closes."""
    server.send(*map(server.as_agreed, messages), close(1000))
    assert server.receive_close() == 1000


def setting(report, name):
    (row,) = [row for row in report["settings"] if row["name"] == name]
    return row


def wire_size(frames):
    return sum(len(frame.encode(frame.mask)) for frame in frames)


def _content(message):
    is_text = message.opcode == TEXT
    return (message.payload if is_text else base64.b64encode(message.payload)).decode()


def record(message, **fields):
    kind, key = ("text", "data") if message.opcode == TEXT else ("binary", "base64")
    return {"type": kind, key: _content(message), **fields}


def jsonl(records):
    return "".join(json.dumps(each) + "\n" for each in records)


def har_entry(messages, url="wss://feed.test/live?token=secret", headers=(), kind="receive"):
    return {
        "request": {"url": url},
        "response": {"headers": [{"name": name, "value": value} for name, value in headers]},
        "_webSocketMessages": [
            {"type": kind, "time": 1.5, "opcode": message.opcode, "data": _content(message)}
            for message in messages
        ],
    }


def har(*entries, **dump_options):
    return json.dumps({"log": {"version": "1.2", "entries": entries}}, **dump_options)
