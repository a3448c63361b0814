"""The wspress process. WSPRESS names the binary; WSPRESS_SANITIZED=1 marks a sanitizer build."""

import os
import re
import resource
import subprocess
from pathlib import Path

from harness import KIB, PATIENCE
from harness.process import Process

CHECKOUT = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("WSPRESS", CHECKOUT / "build/release/wspress")).resolve()
SANITIZED = os.environ.get("WSPRESS_SANITIZED") == "1"

LOG_FIELD = re.compile(r' (\w+)=(?:"((?:[^"\\]|\\.)*)"|([^\s"]*))')
SANITIZER_REPORT = re.compile(r"\w+Sanitizer|runtime error:")


def environment():
    """Ours, less the variables that wspress would read as options."""
    return {key: value for key, value in os.environ.items() if not key.startswith("WSPRESS")}


def flags(**options):
    """max_buffer="4k" becomes --max-buffer 4k. An option set to None is left out."""
    given = ((name, value) for name, value in options.items() if value is not None)
    return [word for name, value in given for word in ("--" + name.replace("_", "-"), str(value))]


def run(*arguments):
    """Runs a wspress command that ends by itself."""
    result = subprocess.run(
        [BINARY, *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True,
        env=environment(), timeout=PATIENCE,
    )
    assert not SANITIZER_REPORT.search(result.stderr), result.stderr
    return result


def log_fields(text):
    """The key=value pairs that make up `text`. Quotes are taken off and escapes are kept."""
    assert LOG_FIELD.sub("", text) == "", f"not logfmt: {text}"
    pairs = [(key, quoted or bare) for key, quoted, bare in LOG_FIELD.findall(text)]
    assert len(dict(pairs)) == len(pairs), f"a key is repeated: {text}"
    return dict(pairs)


class Proxy(Process):
    def __init__(self, *arguments, **popen_options):
        super().__init__([BINARY, *arguments], **{"env": environment(), **popen_options})

    @property
    def address(self):
        """Where it listens, once it does."""
        return self.wait_for_line(r'listening on ([^\s,"]+)')[1]

    def closed_lines(self, count):
        """The fields logged for the first `count` connections to end."""
        return [log_fields(match[1]) for match in self.wait_for_lines(r" closed( conn=.*)", count)]

    def closed_line(self):
        return self.closed_lines(1)[0]

    def memory(self, field):
        """A size from /proc, such as "RSS", or 0 if this kernel has no such line."""
        found = re.search(rf"Vm{field}:\s*(\d+) kB", Path(f"/proc/{self.pid}/status").read_text())
        return int(found[1]) * KIB if found else 0

    def cap(self, growth):
        """From now on the kernel refuses it more memory than that, and ends it if it spins."""
        resource.prlimit(self.pid, resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
        if not SANITIZED:
            resource.prlimit(self.pid, resource.RLIMIT_DATA, (self.memory("Data") + growth,) * 2)

    def assert_memory_under(self, limit):
        """Checks the peak resident size, or the present one where the kernel keeps no peak."""
        assert SANITIZED or max(self.memory("HWM"), self.memory("RSS")) < limit

    def assert_clean_exit(self):
        status = self.stop()
        print(self.output)  # pytest shows it if the test fails
        assert not SANITIZER_REPORT.search(self.output)
        assert status == 0
