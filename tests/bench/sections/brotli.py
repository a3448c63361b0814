"""The project's Brotli encoder beside Google's at quality 5, and its decoder beside libbrotli."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from errors import BenchError
from findings import Findings, Table, at_least, at_most, figure, percent, times
from streams import Stream

ROOT = Path(__file__).resolve().parents[3]
QUALITY, WINDOW_BITS = "5", "22"
DICTIONARY_BYTES = 100_000
ROUNDS_A_TURN = "3"
GOOGLE_UNAVAILABLE = 77
BY_MESSAGE, AS_FILE = "by message", "as one file"


@dataclass(frozen=True)
class Case:
    stream: Stream
    form: str
    dictionary: bytes


def _sample(messages):
    """Messages from all over, up to the size of a dictionary."""
    step = max(1, sum(map(len, messages)) // DICTIONARY_BYTES)
    return b"".join(messages[::step])[-DICTIONARY_BYTES:]


def _stream_cases(stream):
    half = len(stream.messages) // 2
    dictionary = _sample(stream.messages[:half])
    rest = stream.messages[half:]
    return [Case(Stream(stream.name, rest, True), BY_MESSAGE, dictionary),
            Case(Stream(stream.name, [b"\n".join(rest)], True), AS_FILE, dictionary)]


def _file_case(name, content):
    start = min(DICTIONARY_BYTES, len(content) // 2)
    return Case(Stream(name, [content[start:]], True), AS_FILE, content[:start])


def _cases(setting):
    manual = b"".join(path.read_bytes() for path in sorted((ROOT / "docs").glob("*.md")))
    program = (setting.tools / "bench_brotli").read_bytes()
    return [*(case for stream in setting.corpus.streams for case in _stream_cases(stream)),
            _file_case("this manual", manual), _file_case("a program", program)]


def _run(command, tolerated=None):
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode == tolerated:
        return None
    if result.returncode != 0:
        cause = result.stderr.strip() or f"exit status {result.returncode}"
        raise BenchError(f"brotli: {cause}")
    return json.loads(result.stdout)


def _google(setting, case, folder):
    """None where Node or its add-on is missing."""
    addon = setting.tools.parent / "google_brotli" / "google_brotli.node"
    if not (shutil.which("node") and addon.is_file()):
        return None
    (folder / "records").write_bytes((folder / "stream").read_bytes()[1:])
    (folder / "raw").write_bytes(case.dictionary)
    return _run(["node", ROOT / "tests" / "google_brotli" / "front.js", addon, "time", QUALITY,
                 WINDOW_BITS, ROUNDS_A_TURN, folder / "records",
                 *([folder / "raw"] if case.dictionary else [])], GOOGLE_UNAVAILABLE)


def _measure_case(setting, case, folder):
    setting.progress.step(f"{case.stream.name}, {case.form}")
    tool = setting.tools / "bench_brotli"
    stream = case.stream.pack(folder / "stream")
    dictionary = Stream("dictionary", [case.dictionary], True).pack(folder / "dictionary")
    turns = [(_run([tool, "encode", ROUNDS_A_TURN, stream, dictionary]),
              _google(setting, case, folder)) for _ in range(setting.repeats - 2)]
    ours, google = turns[0]
    seconds = min(turn[0]["cpu_ns"] for turn in turns) / 1e9
    decoding = _run([tool, "decode", str(2 * setting.repeats), stream])
    return {
        "stream": case.stream.name, "form": case.form,
        "share": ours["bytes"] / case.stream.size,
        "encode_mb_s": case.stream.size / seconds / 1e6,
        "size": google and ours["bytes"] / google["bytes"],
        "time": google and seconds / min(turn[1]["encode_seconds"] for turn in turns),
        "decode_mb_s": case.stream.size / decoding["cpu_ns"] * 1e3,
        "decode_speed": decoding["library_cpu_ns"] / decoding["cpu_ns"],
    }


def _with_ratio(text, ratio):
    return f"{text} ({times(ratio)})" if ratio else text


def _table(results):
    rows = [[result["stream"], result["form"],
             _with_ratio(percent(result["share"]), result["size"]),
             _with_ratio(figure(result["encode_mb_s"]), result["time"]),
             _with_ratio(figure(result["decode_mb_s"]), result["decode_speed"])]
            for result in results]
    absent = "" if results[0]["size"] else " Google's encoder needs Node.js with its headers."
    return Table("Brotli: the encoder against Google's at quality 5, and the decoder against "
                 "libbrotli." + absent,
                 ["Input", "Taken", "Size (against Google's)", "Encoding, MB/s (time)",
                  "Decoding, MB/s (speed)"], rows, text_columns=2)


def _targets(results):
    decoder = at_least("Brotli decoder: speed against libbrotli, worst input",
                       min(result["decode_speed"] for result in results), 0.5)
    if not results[0]["size"]:
        return [decoder]
    return [at_most("Brotli encoder: size against quality 5, worst input",
                    max(result["size"] for result in results), 1.05),
            at_most("Brotli encoder: time against quality 5, worst input",
                    max(result["time"] for result in results), 2), decoder]


def measure(setting):
    setting.progress.task("brotli: size and speed on each input")
    with tempfile.TemporaryDirectory(dir=setting.results) as folder:
        results = [_measure_case(setting, case, Path(folder)) for case in _cases(setting)]
    return Findings([_table(results)], _targets(results), {"inputs": results})
