"""`wspress brotli pack`, `list` and `unpack`."""

import base64
import os
import resource as limits
import signal
from pathlib import Path

import pytest

from harness import KIB, MIB
from harness.brotli_files import (
    attempt, brotli, complaint, container, finish, listing, resource, samples, sized, start, tree,
    varint,
)
from harness.streams import noise, prose

OUT = Path("out")
LARGE = prose(1000) * 2100  # three parts


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)


def public(start_of_name):
    (path,) = samples("containers").glob(start_of_name + "*.sbr")
    return path


def small_disk():
    limits.setrlimit(limits.RLIMIT_FSIZE, (4 * KIB, 4 * KIB))


LETTERS = b"abcdefghijklmnopqrstuvwxyz0123456789 a useful metadata dictionary"
WORDS = b"a prefix dictionary with useful repeated words"


@pytest.mark.parametrize("name, files, fields", [
    ("all_chunk_types", {"example.txt": b"framed resource contents " * 9, "resource-2": b"raw"},
     ["Global field XX: global", "footer field YY: footer"]),
    ("compressed_metadata", {"first": b"", "second": b""},
     ["field AB: omitted from repeated metadata", "footer field AB: footer"] * 2
     + ["Global field AB: global"]),
    ("large_window_metadata", {}, ["Global field AB: value"]),
    ("large_window_resources", {"resource-1": b"large window"}, []),
    ("repeated_field", {"name": b""}, []),
    ("shared_metadata", {"resource-1": LETTERS, "resource-2": b""},
     ["field AB: " + LETTERS.decode()]),
])
def test_a_public_container_is_read(name, files, fields):
    brotli("unpack", public(name), OUT)
    assert tree(OUT) == files
    details = brotli("list", "--verbose", public(name)).decode().splitlines()
    assert [(row[57:], int(row[:12])) for row in details if row[:12].strip().isdigit()] == [
        (file, len(content)) for file, content in files.items()
    ]
    assert [line.strip() for line in details if "field " in line] == fields


def test_a_repeat_is_checked_once_its_dictionary_is_given():
    write({"right": LETTERS, "wrong": LETTERS.upper()})
    attempt("list", "--dictionary=right", public("shared_metadata"), status=0)
    _, errors = attempt("list", "--dictionary=wrong", public("shared_metadata"), status=1)
    assert "at byte 105 differs from the metadata" in errors[0]


def test_resources_that_cannot_be_decoded_are_listed():
    rows = listing(public("dictionary_references"))
    assert [row[:2] for row in rows] == [(46, "hidden")] + [(21, "unnamed")] * 5


@pytest.mark.parametrize("dictionaries, also", [
    ([], []), (["raw"], ["resource-2"]), (["serialized", "raw"], ["resource-2", "resource-3"]),
])
def test_resources_that_cannot_be_decoded_do_not_stop_the_others(dictionaries, also):
    write({"raw": WORDS, "serialized": b"\x91\x00" + sized(WORDS) + b"\0\0"})
    path = public("dictionary_references")
    flags = [f"--dictionary={name}" for name in dictionaries]
    _, errors = attempt("unpack", *flags, path, OUT, status=1)
    assert tree(OUT) == {
        **dict.fromkeys([*also, "resource-4"], b"useful repeated words"),
        "resource-6": b"ctionary with useful ",
    }
    expected = {
        "resource-2": "needs the raw dictionary with the hash " + "07" * 32,
        "resource-3": "needs the serialized dictionary with the hash " + "08" * 32,
        "resource-5": "invalid serialized dictionary",
        "note": "used without a check",
    }
    told = dict(line.split(": ", 2)[1:] for line in errors)
    assert told.keys() == expected.keys() - {*also, "" if dictionaries else "note"}
    assert all(expected[subject] in text for subject, text in told.items())


def test_a_folder_comes_back_with_its_times():
    write({"in/empty": b"", "in/é/large": LARGE, "in/noise": noise(9999)})
    Path("in/hollow").mkdir()
    times = {"in/empty": -1_500_000_000, "in/hollow": 10**18, "in/noise": 1_234_567_890_123_456_000}
    for name, time in times.items():
        os.utime(name, ns=(0, time))
    brotli("pack", "c.sbr", "./in/")
    assert Path("c.sbr").stat().st_size < MIB
    assert listing("c.sbr") == [
        (0, "file", "in/empty"), (0, "folder", "in/hollow/"), (9999, "file", "in/noise"),
        (len(LARGE), "file", "in/é/large"),
    ]
    assert b"2009-02-13 23:31:30" in brotli("list", "c.sbr")
    brotli("unpack", "-", OUT / "deep", given=Path("c.sbr").read_bytes())
    assert tree(OUT / "deep/in") == tree(Path("in"))
    assert {name: (OUT / "deep" / name).stat().st_mtime_ns for name in times} == times


def test_a_path_from_elsewhere_keeps_its_last_part():
    write({"a/one": b"1", "b/two": b"2", "b/one": b""})
    brotli("pack", "c.sbr", Path("a/one").resolve(), "a/../b")
    assert [row[2] for row in listing("c.sbr")] == ["one", "b/one", "b/two"]
    assert "second resource" in complaint("pack", "d.sbr", "a/../a/one", "a/../b/one")


def test_absolute_paths_lose_only_the_folder_that_they_share():
    files = {"a/one": b"1", "ab/one": b"2", "ab/c/two": b"3"}
    write({f"in/{name}": content for name, content in files.items()})
    brotli("pack", "c.sbr", *(Path("in", name).resolve() for name in ["a/one", "ab/one", "ab/c"]))
    assert [row[2] for row in listing("c.sbr")] == list(files)


def test_pack_leaves_out_links_and_its_own_output():
    write({"a": b"a", "c.sbr": b"old"})
    Path("link").symlink_to("a")
    assert "exists already" in complaint("pack", "c.sbr", "a")
    assert "into itself" in complaint("pack", "--force", "c.sbr", "c.sbr")
    assert Path("c.sbr").read_bytes() == b"old"
    _, notes = attempt("pack", "--force", "c.sbr", ".", status=0)
    assert [note.split(",")[0] for note in notes] == ["./c.sbr: left out", "./link: left out"]
    assert listing("c.sbr") == [(1, "file", "a")]


def test_pack_replaces_an_empty_file_but_never_a_link():
    write({"a": b"a"})
    Path("c.sbr").touch(0o600)
    brotli("pack", "c.sbr", "a")
    assert listing("c.sbr") == [(1, "file", "a")]
    assert Path("c.sbr").stat().st_mode & 0o777 == 0o600
    Path("link").symlink_to("c.sbr")
    assert "not a regular file" in complaint("pack", "--force", "link", "a")


def test_dictionaries_are_stored_or_named_by_hash():
    raw, prefix = noise(5000, 1), noise(5000, 2)
    files = {"one": prefix + raw, "two": raw + prefix}
    write({**files, "raw": raw, "serialized": b"\x91\x00" + sized(prefix) + b"\0\0"})
    flags = ["--dictionary=raw", "--dictionary=serialized"]
    brotli("pack", *flags, "--window-bits=26", "whole.sbr", *files)
    brotli("pack", *flags, "--by-hash", "thin.sbr", *files)
    assert Path("whole.sbr").stat().st_size < 11_000 and Path("thin.sbr").stat().st_size < 1000
    brotli("unpack", "whole.sbr", "a")
    brotli("unpack", *reversed(flags), "thin.sbr", "b")
    assert tree(Path("a")) == tree(Path("b")) == files
    _, errors = attempt("unpack", "--dictionary=one", flags[1], "thin.sbr", OUT, status=1)
    assert ["needs the raw dictionary" in line for line in errors] == [True, True]
    assert tree(OUT) == {}


def test_what_the_first_release_packed_is_unpacked():
    """Version 0.1.0 wrote this with --by-hash: a folder, and a file in three parts.

    Never write it anew: every release must read it.
    """
    packed = base64.b64decode("""
        kQpCUgQOBwBXUwl3c3ByZXNzIDEiAQBpZAdob2xsb3cvbXQIAIDGpH6NAwBXSAiOKqmhdxaSZyQCAAIDVBXeiOnuqmL1
        RmLEPcQDVEv11LHsVE6gcZWyXUN6zYUfAQBpZARsb25nbXQIAIDGpH6NAwBXSAh2FbqTDXnFnl0DA4CAQAICA88TAs8d
        afLD69N63Rw0oDWqc1snKd8Uy4h7+JAo8PotBgMgJ61V+yxhwmdjQsLEuKRBcWtK1ZlRGUQnOWJK6hBExwCr//8HQCKg
        AjusgEwqL90/MAATBAGAgEAA+v9/ACQC4rAAdO8fDDQFAeC/BwIDADuxqlSjEm6tYZa3c/skwU4o8k15wKm9xFA7rj+u
        JX/1/R0AJALisAA0rwMAGAgAAWlkB2hvbGxvdy9tdAgAgMakfo0DABUIAAFpZARsb25nbXQIAIDGpH6NAwDKAQmjAgUD
        DgcAFAMiAQA3JSQCAAIDVBXeiOnuqmL1RmLEPcQDVEv11LHsVE6gcZWyXUN6zYVcAx8BAHxMXQMDgIBAAgIDzxMCzx1p
        8sPr03rdHDSgNapzWycp3xTLiHv4kCjw+i0GAyAnrVX7LGHCZ2NCwsS4pEFxa0rVmVEZRCc5YkrqEETHANoBBxMEAYCA
        QADuASg0BQHgvwcCAwA7sapUoxJurWGWt3P7JMFOKPJNecCpvcRQO64/riV/owIEGAgAAbwCBBUIAAEFCgSkAtI=
    """)
    write({"raw": WORDS, "serialized": b"\x91\x00" + sized(LETTERS) + b"\0\0"})
    brotli("unpack", "--dictionary=serialized", "--dictionary=raw", "-", OUT, given=packed)
    assert tree(OUT) == {"hollow": None, "long": (WORDS + LETTERS) * 20000}
    assert {path.stat().st_mtime_ns for path in OUT.iterdir()} == {10**18}


def test_flags_have_the_letters_that_the_brotli_program_gives_them():
    write({"a": b"new", "c.sbr": b"old", "out/a": b"old", "words": WORDS})
    brotli("pack", "-f", "-D", "words", "--by-hash", "c.sbr", "a")
    brotli("unpack", "-f", "-D", "words", "c.sbr", OUT)
    assert tree(OUT) == {"a": b"new"}
    stream = brotli("encode", "-D", "words", given=WORDS)
    assert brotli("decode", "-D", "words", given=stream) == WORDS


def test_a_damaged_resource_leaves_no_file_or_folder():
    write({"in/a": noise(1000), "b": b"b"})
    brotli("pack", "c.sbr", "in", "b")
    whole = Path("c.sbr").read_bytes()
    damaged = whole.replace(noise(1000)[:8], bytes(8))
    assert "in/a: it is damaged" in complaint("unpack", "-", OUT, given=damaged)
    assert tree(OUT) == {"b": b"b"}
    assert "truncated" in complaint("unpack", "-", "none", given=whole[:-30])
    assert not Path("none").exists()


def test_bad_names_are_refused(tmp_path):
    phrases = {
        b"../up": "has .. in it",
        b"a/../../up": "has .. in it",
        bytes(tmp_path / "absolute"): "an absolute path",
        b"a\0b": "a zero byte",
        b".": "not that of a file",
        b"folder/": "is not empty",
        b"n" * 256: "too long",
        b"n/" * 300 + b"n": "too long",
        b"./" * 3000 + b"n": "too long",
        b"./fine": "an earlier resource has this name",
        b"fine/below": "where a folder is needed",
    }
    given = container(resource(b"fine", b"1"), *map(resource, phrases))
    _, errors = attempt("unpack", "--force", "-", OUT, given=given, status=1)
    assert len(errors) == len(phrases)
    for line, phrase in zip(errors, phrases.values()):
        assert phrase in line
    assert tree(tmp_path) == {"out": None, "out/fine": b"1"}


def test_a_link_is_never_followed():
    write({"beside/kept": b"kept", "out/a/plain": b""})
    (OUT / "a/folder").symlink_to("../../beside")
    (OUT / "file").symlink_to("../beside/kept")
    (OUT / "dangling").symlink_to("../beside/absent")
    given = container(*map(resource, [b"a/folder/new", b"file", b"dangling"]))
    assert len(attempt("unpack", "-", OUT, given=given, status=1)[1]) == 3
    assert "is a link" in complaint("unpack", "--force", "-", OUT, given=given)
    assert tree(Path("beside")) == {"kept": b"kept"}
    assert tree(OUT)["file"] == tree(OUT)["dangling"] == b"content"


def test_a_file_is_replaced_only_if_asked():
    write({"out/a": b"old"})
    given = container(resource(b"a", b"new"))
    assert complaint("unpack", "-", OUT, given=given).startswith("out/a: exists already")
    line = complaint("unpack", "--force", "--max-message=5", "-", OUT, given=given)
    assert "--max-message" in line
    assert tree(OUT) == {"a": b"old"}
    brotli("unpack", "--force", "-", OUT, given=given)
    assert tree(OUT) == {"a": b"new"}


def test_names_stay_text():
    name = b"\x1b[2J\n\xff/.."
    assert listing("-", given=container(resource(name))) == [(7, "file", r"\x1b[2J\x0a\xff/..")]
    assert r"\x1b[2J\x0a\xff" in complaint("unpack", "-", OUT, given=container(resource(name)))


def test_a_kept_decoder_may_be_interrupted_within_a_meta_block():
    # One uncompressed meta-block of nine bytes.
    stream = b"\x80\x00\x10id\x01xhello\x03"

    def parts(first_size):
        return container(sized(b"\x01\x02\x04" + stream[:7]),
                         sized(bytes([3, 1, first_size, 0]) + stream[7:9]),
                         sized(bytes([5, 1, 5 - first_size, 0]) + stream[9:]))

    assert "more than its stated size" in complaint("unpack", "-", OUT, given=parts(1))
    assert "less than its stated size" in complaint("unpack", "-", OUT, given=parts(3))
    brotli("unpack", "--max-message=9", "-", OUT, given=parts(2))
    assert tree(OUT) == {"x": b"hello"}


def test_the_patch_type_is_refused_by_name():
    given = container(resource(b"a"), sized(b"\x02\x03\x00\x01\x08\x0c\x00\x06"))
    assert "patch type" in complaint("list", "-", given=given)


def test_a_failed_write_leaves_nothing():
    write({"large": noise(8 * KIB), "c.sbr": container(resource(b"a/b", noise(8 * KIB)))})
    assert "too large" in complaint("pack", "d.sbr", "large", preexec_fn=small_disk)
    assert "too large" in complaint("unpack", "c.sbr", OUT, preexec_fn=small_disk)
    assert "No such file" in complaint("pack", "d.sbr", "large", "absent")
    assert tree(Path()).keys() == {"large", "c.sbr", "out"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_partial_container(number):
    os.mkfifo("fifo")
    with start("pack", "c.sbr", "fifo") as child, open("fifo", "wb", 0) as fifo:
        fifo.write(bytes(2 * MIB + 256 * KIB))
        child.send_signal(number)
        assert finish(child, 1)[1] == ["interrupted"]
    assert os.listdir() == ["fifo"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_partial_file(number):
    stream = brotli("encode", given=bytes(MIB))
    parts = [sized(bytes([kind, 2]) + varint(MIB) + b"\0" + stream) for kind in [3, *[4] * 2000, 5]]
    write({"c.sbr": container(sized(b"\x01\x00id\x03a/b"), *parts)})
    with start("unpack", "c.sbr", OUT) as child:
        while not (OUT / "a").exists():
            assert child.poll() is None
        child.send_signal(number)
        assert finish(child, 1)[1] == ["interrupted"]
    assert tree(OUT) == {}
