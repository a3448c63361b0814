"""`wspress brotli` as a child process, and containers for it that it would not write itself."""

import contextlib
import subprocess

import pytest

from harness import PATIENCE, streams
from harness.proxy import BINARY, SANITIZER_REPORT, environment

SAMPLES = streams.FOLDER.parent / "brotli"


def samples(name):
    """That folder of public samples. Skips the test if it is absent."""
    if not (SAMPLES / name).is_dir():
        pytest.skip(f"the Brotli samples are not in {SAMPLES} (set WSPRESS_SHARED)")
    return SAMPLES / name


@contextlib.contextmanager
def start(*arguments, **popen_options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([BINARY, "brotli", *map(str, arguments)],
                          **{"env": environment(), **pipes, **popen_options}) as child:
        try:
            yield child
        finally:
            child.kill()


def finish(child, status=0, given=None):
    """Its output, and its lines of standard error without their prefix."""
    output, errors = child.communicate(given, PATIENCE)
    errors = errors.decode()
    assert not SANITIZER_REPORT.search(errors), errors
    assert child.returncode == status, errors
    lines = errors.splitlines()
    return output, [line[len("wspress: "):] for line in lines if line.startswith("wspress: ")]


def attempt(*arguments, status, given=None, **popen_options):
    with start(*arguments, **popen_options) as child:
        return finish(child, status, given)


def brotli(*arguments, **options):
    """The output of a run that succeeds without a word."""
    output, errors = attempt(*arguments, status=0, **options)
    assert errors == []
    return output


def complaint(*arguments, status=1, **options):
    """The one line of a run that fails."""
    _, (line,) = attempt(*arguments, status=status, **options)
    return line


def listing(*arguments, **options):
    """The size, kind and name in each row."""
    rows = brotli("list", *arguments, **options).decode().splitlines()[1:]
    return [(int(row[:12]), row[48:55].strip(), row[57:]) for row in rows]


def tree(folder):
    """All that is below the folder: each file's content, and None for anything else."""
    return {
        str(path.relative_to(folder)):
            path.read_bytes() if path.is_file() and not path.is_symlink() else None
        for path in folder.rglob("*")
    }


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def sized(content):
    return varint(len(content)) + content


def resource(name, content=b"content"):
    """A metadata chunk and a data chunk, both uncompressed."""
    return sized(b"\x01\x00id" + sized(name)) + sized(b"\x02\x00\x00" + content)


def container(*chunks):
    return b"\x91\x0a\x42\x52\x04" + b"".join(chunks) + sized(b"\x0a\x00\x00")
