"""`wspress brotli` and Google's `brotli` read each other's files. Debian's has no dictionaries."""

import subprocess

import pytest

from harness import streams
from harness.brotli_files import brotli
from harness.conda import environment


def google(*arguments, given):
    program = environment("brotli=1.2.0") / "bin/brotli"
    return subprocess.run([program, "--stdout", *arguments], input=given, stdout=subprocess.PIPE,
                          check=True).stdout


@pytest.mark.parametrize("window_bits", [10, 22, 30])
@pytest.mark.parametrize("name", streams.NAMES)
def test_both_ways_with_the_streams_start_as_dictionary(tmp_path, name, window_bits):
    whole = b"".join(message.payload for message in streams.load(name))[:300_000]
    middle = len(whole) // 2
    content = whole[middle - 1000:]
    dictionary = tmp_path / "dictionary"
    dictionary.write_bytes(whole[:middle])
    shared = ["-D", dictionary]

    ours = brotli("encode", *shared, "--window-bits", window_bits, given=content)
    assert google("--decompress", *shared, given=ours) == content
    for quality in (5, 11):
        theirs = google(*shared, f"--large_window={window_bits}", f"--quality={quality}",
                        given=content)
        assert brotli("decode", *shared, given=theirs) == content
