"""`wspress brotli encode` and `decode`, and what all its commands share."""

import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from harness import KIB, MIB, PATIENCE
from harness.brotli_files import (
    attempt, brotli, complaint, container, finish, samples, start, tree, varint,
)
from harness.pages import sample
from harness.proxy import BINARY, environment, run
from harness.streams import noise, prose

COMMANDS = ["encode", "decode", "pack", "list", "unpack"]
TEXT = prose(20 * KIB)


def dictionary_flags(folder, *contents):
    for number, content in enumerate(contents):
        (folder / f"{number}.dict").write_bytes(content)
    return [f"--dictionary={folder}/{number}.dict" for number in range(len(contents))]


def test_every_public_vector_decodes():
    folders = sorted(samples("vectors").iterdir())
    assert folders
    for folder in folders:
        flags = [f"--dictionary={path}" for path in folder.glob("dictionary.*")]
        output = brotli("decode", *flags, given=(folder / "input.br").read_bytes())
        assert output == (folder / "expected").read_bytes(), folder.name


@pytest.mark.parametrize("size, bits", [(0, 22), (1, 10), (MIB, 24), (MIB + 1, 30)])
def test_a_stream_comes_back(size, bits):
    plain = (TEXT * 60)[:size]
    stream = brotli("encode", "--window-bits", bits, given=plain)
    assert (stream[0] == 0x11) == (bits > 24)
    assert len(stream) < size / 2 + 10
    assert brotli("decode", given=stream) == plain


def test_raw_and_serialized_dictionaries_work_together(tmp_path):
    first, second = noise(3000, 1), noise(3000, 2)
    flags = dictionary_flags(tmp_path, first, b"\x91\x00" + varint(3000) + second + b"\0\0")
    stream = brotli("encode", *flags, given=second + first)
    assert len(stream) < 50
    assert brotli("decode", *flags, given=stream) == second + first
    assert "or needs a --dictionary" in complaint("decode", given=stream)


def test_decoding_does_not_wait_for_the_end_of_the_input():
    with start("decode") as child:
        # An uncompressed meta-block of five bytes.
        child.stdin.write(b"\x40\x00\x10first")
        child.stdin.flush()
        assert child.stdout.read(5) == b"first"
        finish(child, given=b"\x03")


def test_a_bad_stream_gets_one_line():
    stream = brotli("encode", given=TEXT)
    for given, phrase in [
        (b"", "it is empty"),
        (stream[:-1], "the stream is truncated"),
        (stream + b"\0", f"trailing bytes after the stream's {len(stream)}"),
        (b"\xff" * 9, "the stream is corrupt"),
        (container(), "wspress brotli unpack"),
    ]:
        assert phrase in complaint("decode", given=given)


def test_a_bad_dictionary_is_named(tmp_path):
    for flags, phrase in [
        (["--dictionary", tmp_path / "absent"], "absent: No such file"),
        (["--dictionary", tmp_path], "Is a directory"),
        (dictionary_flags(tmp_path, b"x", b"\x91\x00\x05"), "1.dict: cannot be used as a serial"),
        (dictionary_flags(tmp_path, b"x") * 16, "more than 15"),
    ]:
        assert phrase in complaint("decode", *flags)
    assert "more than 15" in complaint("encode", *flags)


def test_an_oversized_dictionary_is_told_which_limit_it_passes(tmp_path):
    flags = dictionary_flags(tmp_path, bytes(40_000), bytes(40_000))
    line = complaint("decode", "--memory-limit=64k", *flags)
    assert "1.dict" in line and "--memory-limit" in line
    os.truncate(tmp_path / "1.dict", 2048 * MIB)
    assert "may have 1 GiB" in complaint("encode", *flags)


def test_limits_end_a_stream_that_passes_them():
    stream = brotli("encode", "--window-bits=30", given=bytes(MIB))
    assert len(brotli("decode", "--max-message=1m", "--memory-limit=3m", given=stream)) == MIB
    output, (line,) = attempt("decode", "--max-message", MIB - 1, given=stream, status=1)
    assert len(output) < MIB and "--max-message" in line
    assert "--memory-limit" in complaint("decode", "--memory-limit=256k", given=stream)


def test_limits_may_come_from_the_environment():
    stream = brotli("encode", given=bytes(MIB))
    for variable, flag in [("WSPRESS_MAX_MESSAGE", "--max-message"),
                           ("WSPRESS_MEMORY_LIMIT", "--memory-limit")]:
        small, wrong = ({**environment(), variable: value} for value in ["256k", "much"])
        assert flag in complaint("decode", given=stream, env=small)
        assert len(brotli("decode", flag, "2m", given=stream, env=small)) == MIB
        assert complaint("decode", env=wrong, status=2).startswith(f"{variable}: expected a size")


def test_a_growing_window_is_never_held_twice():
    size = 17 * MIB
    stream = brotli("encode", "--window-bits=30", given=bytes(size))
    with start("decode") as child:
        child.stdin.write(stream)
        child.stdin.flush()
        assert child.stdout.read(size) == bytes(size)
        status = Path(f"/proc/{child.pid}/status").read_text()
        finish(child)
    peak, resident = (int(kib) * KIB for kib in re.findall(r"Vm(?:HWM|RSS):\s*(\d+)", status))
    assert peak - resident < 4 * MIB


def test_a_full_output_is_an_error():
    with open("/dev/full", "wb") as full:
        for command, given in [("encode", TEXT), ("decode", brotli("encode", given=TEXT))]:
            assert "No space left" in complaint(command, given=given, stdout=full)
        assert "No space left" in complaint("list", "-", given=container(), stdout=full)


def test_compressed_bytes_reach_a_terminal_only_if_asked(closing):
    screen, terminal = (closing(open(fd, "r+b", 0)) for fd in pty.openpty())
    assert "--force" in complaint("encode", stdout=terminal, status=2)
    assert "terminal" in complaint("decode", stdin=terminal, status=2)
    brotli("encode", "--force", stdout=terminal)
    assert screen.read(1) == brotli("encode")


def test_a_long_run_shows_progress_on_a_terminal(closing):
    screen, terminal = (closing(open(fd, "r+b", 0)) for fd in pty.openpty())
    os.set_blocking(screen.fileno(), False)
    with start("encode", stdout=subprocess.DEVNULL, stderr=terminal) as child:
        while not (shown := screen.read(KIB)):
            child.stdin.write(bytes(MIB))
    assert shown.startswith(b"\rEncoding for ")


@pytest.mark.parametrize("arguments, phrase", [
    ([], "expected a command"),
    (["encdoe"], 'did you mean "encode"'),
    (["encode", "file"], "too many arguments"),
    (["encode", "--window-bits=31"], "--window-bits: expected a whole number from 10 to 30"),
    (["decode", "--dictionary"], "--dictionary needs a value"),
    (["decode", "--dictionry=x"], 'did you mean "--dictionary"'),
    (["pack", "--by-hash", "out", "file"], "needs a --dictionary"),
    (["unpack", "file"], "too few arguments: expected wspress brotli unpack [OPTIONS] FILE DIR"),
])
def test_wrong_usage_has_status_2(arguments, phrase):
    assert phrase in complaint(*arguments, status=2)


def test_each_command_has_help():
    overview, general = brotli("--help").decode(), run("--help").stdout
    for command in COMMANDS:
        assert f"\n  {command} " in overview and command in general
        lines = brotli(command, "--help").decode().splitlines()
        assert lines[0].startswith(f"Usage: wspress brotli {command} ")
        assert max(map(len, lines)) <= 80


def test_the_commands_in_the_manual_work(tmp_path):
    old = noise(250_000).hex().encode()
    new = old[:300_000] + b"one small edit" + old[300_020:]
    (tmp_path / "site/empty").mkdir(parents=True)
    given = {"report.json": TEXT, "old.js": old, "new.js": new, "site/a": b"a"}
    for name, content in given.items():
        (tmp_path / name).write_bytes(content)
    for heading in ["Streams", "Patches", "Containers", "Dictionaries in a container"]:
        script = 'wspress() { "$0" "$@"; }\n' + sample("brotli.md", heading, "sh")
        subprocess.run(["sh", "-ec", script, BINARY], cwd=tmp_path, env=environment(), check=True,
                       timeout=PATIENCE)
    files = tree(tmp_path)
    assert files["copy.json"] == TEXT
    assert files["patched.js"] == files["updated/new.js"] == new
    assert len(files["patch.br"]) < 200
    assert tree(tmp_path / "restored/site") == tree(tmp_path / "site")
