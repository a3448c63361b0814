"""`wspress brotli train`."""

import base64
import gzip
import json
import os
import pty
import re
import resource
import shlex
import signal
import subprocess

import pytest

from harness import MIB, PATIENCE
from harness.frames import binary, text
from harness.probe import Probe, har, har_entry, jsonl, record, setting
from harness.proxy import BINARY, CHECKOUT, SANITIZED, SANITIZER_REPORT, environment, run
from harness.streams import noise, ticks

TICKS = ticks(200)


def lines(messages, ending=b"\n"):
    return b"".join(message.payload + ending for message in messages)


def base64_lines(messages):
    return b"".join(base64.b64encode(message.payload) + b"\n" for message in messages)


def recording(messages, **fields):
    return jsonl(record(message, **fields) for message in messages).encode()


class Trainer:
    """Runs the command in a folder, in which TICKS are ticks.txt."""

    def __init__(self, folder):
        self.folder = folder
        self.write("ticks.txt", lines(TICKS))

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return name

    def run(self, *arguments, status=0, given=b"", **options):
        result = subprocess.run(
            [BINARY, "brotli", "train", *arguments], input=given, cwd=self.folder,
            env=environment(), timeout=PATIENCE,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options})
        assert not SANITIZER_REPORT.search(result.stderr.decode()), result.stderr
        assert result.returncode == status, result.stderr
        return result

    def dictionary(self, *arguments, **options):
        return self.run(*arguments, **options).stdout

    def report(self, *arguments):
        return self.run(*arguments, "-o", "out.dict").stdout.decode()

    def complaint(self, *arguments, status=1, **options):
        """Its one line. It must leave the folder as it was."""
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        (line,) = self.run(*arguments, status=status, **options).stderr.decode().splitlines()
        assert {path: path.read_bytes() for path in self.folder.iterdir()} == before
        return line.removeprefix("wspress: ")


@pytest.fixture
def train(tmp_path):
    return Trainer(tmp_path)


def test_every_format_gives_the_same_dictionary(train):
    expected = train.dictionary("ticks.txt")
    assert TICKS[170].payload in expected
    for name, content in {
        "windows.txt": b"\xef\xbb\xbf" + lines(TICKS, b"\r\n\r\n")[:-4],
        "ticks.b64": base64_lines(TICKS),
        "recording.jsonl": recording(TICKS),
        "lines.jsonl": lines(TICKS),
        "unnamed": har(har_entry(TICKS), indent=1).encode(),
    }.items():
        assert train.dictionary(train.write(name, content)) == expected, name
    assert train.dictionary(given=recording(TICKS)) == expected
    assert train.dictionary("--format", "base64", "-", given=base64_lines(TICKS)) == expected
    front = train.write("front.jsonl", recording(TICKS[:50]))
    assert train.dictionary(front, "-", given=lines(TICKS[50:])) == expected


def test_the_report_measures_the_file_on_the_last_messages(train):
    report = train.report("ticks.txt")
    assert max(map(len, report.splitlines())) <= 80
    assert "the first 180" in report and "the last 20" in report and "secrets" in report
    path = train.folder / "out.dict"
    assert path.stat().st_mode & 0o777 == 0o600
    assert not any(message.payload in path.read_bytes() for message in TICKS[180:])
    probed = Probe("-", "--json", "--dictionary", path).report(recording(TICKS[180:]).decode())
    for name in ["zlib 6, no takeover", "permessage-brotli", "Shared, no takeover"]:
        saved = re.search(rf"^[ >] {name} .* (\S+)%", report, re.MULTILINE)[1]
        assert float(saved) == pytest.approx(setting(probed, name)["saved_percent"], abs=0.06)


def test_the_commands_that_it_recommends_are_valid(train):
    path = train.folder / "it's a.dict"
    report = train.run("ticks.txt", "-o", path).stdout.decode().replace("\\\n", "")
    commands = re.findall(r"^    wspress (.*)", report.replace(":PORT", ":1"), re.MULTILINE)
    assert len(commands) == 2
    for command in commands:
        assert str(path) in shlex.split(command)
        assert run("-t", *shlex.split(command)).returncode == 0


def test_it_says_when_a_dictionary_is_not_worth_it(train):
    unrelated = [text(noise(1500, seed).hex()) for seed in range(20)]
    report = train.report(train.write("hex.txt", lines(unrelated)))
    assert "not worth it" in report and "--dictionary" not in report


def test_size_and_hold_out_are_obeyed(train):
    assert len(train.dictionary("ticks.txt", "--size", "1k")) == 1024
    assert "the last 100" in train.report("ticks.txt", "--hold-out", "50")
    result = train.run("ticks.txt", "--hold-out=0")
    assert TICKS[-1].payload in result.stdout and b"not measured" in result.stderr


def test_one_side_of_a_recording_can_be_chosen(train):
    orders = [text(f"an order from a client, number {number}") for number in range(30)]
    both = train.write("both.jsonl", recording(orders, **{"from": "client"}) + recording(TICKS))
    assert train.dictionary(both, "--from", "server") == train.dictionary("ticks.txt")
    assert b"tick" not in train.dictionary(both, "--from", "client")
    assert "--from" in train.complaint("--from", "client", given=recording(TICKS))


def test_the_output_may_be_named_in_several_ways(train):
    expected = train.dictionary("ticks.txt", "-o", "-")
    for arguments in [("a", "ticks.txt"), ("ticks.txt", "b"), ("--output=c", "ticks.txt")]:
        train.run(*arguments)
    assert [(train.folder / name).read_bytes() for name in "abc"] == [expected] * 3
    assert train.complaint("ticks.txt", "tikcs.txt") == "tikcs.txt: No such file or directory"


def test_nothing_is_overwritten_unasked(train):
    train.write("old.dict", b"old")
    assert "exists already" in train.complaint("ticks.txt", "-o", "old.dict")
    assert "files to train on" in train.complaint("ticks.txt", "-o", "./ticks.txt", "--force")
    assert "too few" in train.complaint("-o", "old.dict", "--force")
    train.run("ticks.txt", "-o", "old.dict", "--force")
    assert (train.folder / "old.dict").read_bytes() == train.dictionary("ticks.txt")


def test_an_earlier_dictionary_is_not_taken_for_traffic(train):
    train.write("old.dict", b"old")
    assert "exists already" in train.complaint("ticks.txt", "old.dict")
    assert "needs -o" in train.complaint("ticks.txt", train.write("old", b"1"), "--force", status=2)
    train.run("old.dict", "ticks.txt", "--force")
    assert (train.folder / "old.dict").read_bytes() == train.dictionary("ticks.txt")


GZIPPED = [binary(gzip.compress(noise(500, seed), mtime=0)) for seed in range(20)]
FULL_RECORDS = recording(TICKS, conn=1, **{"from": "upstream"})


@pytest.mark.parametrize("name, content, cause", [
    ("few.txt", lines(TICKS[:9]), "too few messages to train on: found 9"),
    ("tiny.txt", b"ok\n" * 50, "the messages are too short"),
    ("gzip.b64", base64_lines(GZIPPED), "the messages are already compressed (gzip)"),
    ("noise.b64", base64_lines(binary(noise(99, seed)) for seed in range(20)),
     "the messages are compressed, encrypted"),
    ("bad.b64", b"AAAA\n\nnot base64\n", "bad.b64:3: a binary message is not valid base64"),
    ("binary", b"one\nt\0o\n", "binary:2: this is not text"),
    ("bad.jsonl", recording(TICKS) + b'{"type" 1}\n', "bad.jsonl:201: expected a colon"),
    ("first.jsonl", FULL_RECORDS[1:], "first.jsonl:1: "),
    ("bad.har", b"<html>", "bad.har:1: expected a JSONL recording or a HAR file"),
    ("packed", gzip.compress(lines(TICKS), mtime=0), "packed: this is gzip data"),
], ids=lambda value: value if isinstance(value, str) and " " not in value else "")
def test_unfit_traffic_is_one_line_and_no_file(train, name, content, cause):
    assert train.complaint(train.write(name, content), "-o", "out.dict").startswith(cause)


def test_a_recording_cut_short_is_used_with_a_note(train):
    report = train.report(train.write("cut.jsonl", recording(TICKS)[:-9]))
    assert "199 messages" in report and "cut short on line 200" in report


@pytest.mark.parametrize("arguments", [
    "--size 1", "--size 17m", "--from me", "--hold-out 51", "--sise 1k", "-o",
])
def test_wrong_usage_is_status_2(train, arguments):
    assert train.complaint("ticks.txt", *arguments.split(), status=2)


def test_a_dictionary_is_not_written_to_a_terminal(train):
    ends = pty.openpty()
    try:
        assert "-o FILE" in train.complaint("ticks.txt", status=2, stdout=ends[1])
    finally:
        for end in ends:
            os.close(end)


def test_an_interruption_leaves_no_file(train):
    with subprocess.Popen([BINARY, "brotli", "train", "-o", "out.dict"], cwd=train.folder,
                          stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as child:
        child.stdin.write(lines(TICKS) * 10)  # more than a pipe holds, so it has begun to read
        child.send_signal(signal.SIGINT)
        assert (child.wait(PATIENCE), child.stderr.read()) == (1, b"wspress: interrupted\n")
    assert os.listdir(train.folder) == ["ticks.txt"]


@pytest.mark.skipif(SANITIZED, reason="a sanitizer reserves terabytes of address space")
def test_the_input_may_be_larger_than_memory(train):
    limit = 128 * MIB
    message = json.dumps([tick.payload.decode() for tick in TICKS[:20]]).encode() + b"\n"
    count = limit // len(message) + 1
    result = train.run(given=message * count,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))
    assert result.stdout == message[:-1] and f"{count:,} messages".encode() in result.stderr


def test_the_help_and_the_guide_name_the_same_flags():
    shown = run("brotli", "train", "--help").stdout
    assert max(map(len, shown.splitlines())) <= 80
    guide = (CHECKOUT / "docs/dictionaries.md").read_text()
    flags = re.findall(r"^  (?:-\w, )?(--[a-z-]+)", shown, re.MULTILINE)
    assert re.findall(r"^\| `(?:-\w`, `)?(--[a-z-]+)", guide, re.MULTILINE) + ["--help"] == flags
