"""A child process whose output, both streams together, can be waited for line by line."""

import contextlib
import os
import re
import signal
import subprocess
import threading

from harness import PATIENCE


class Process:
    def __init__(self, command, stderr=subprocess.STDOUT, **popen_options):
        self.lines = []
        self._ended = False
        self._changed = threading.Condition()
        self._child = subprocess.Popen(
            [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=stderr, start_new_session=True, **popen_options,
        )
        self.pid = self._child.pid
        self._reader = threading.Thread(target=self._read_lines, daemon=True)
        self._reader.start()

    @property
    def output(self):
        return "\n".join(self.lines)

    def wait_for_lines(self, pattern, count):
        """The matches in the first `count` lines that hold the pattern, past lines included."""
        def matches():
            return [match for line in self.lines if (match := re.search(pattern, line))]

        with self._changed:
            self._changed.wait_for(lambda: self._ended or len(matches()) >= count, PATIENCE)
            found = matches()
        assert len(found) >= count, f"too few lines match {pattern!r} in:\n{self.output}"
        return found[:count]

    def wait_for_line(self, pattern):
        return self.wait_for_lines(pattern, 1)[0]

    def send_signal(self, number):
        self._child.send_signal(number)

    def has_ended(self):
        return self._child.poll() is not None

    def wait(self):
        """Waits for the process to end by itself, and returns its exit status."""
        try:
            status = self._child.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            self.close()
            raise AssertionError(f"{self._child.args} did not end:\n{self.output}") from None
        self._reader.join(PATIENCE)
        return status

    def stop(self, number=signal.SIGTERM):
        self.send_signal(number)
        return self.wait()

    def close(self):
        """Kills the process and its children, if it still runs."""
        if self._child.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            self._child.wait()

    def _read_lines(self):
        with self._child.stdout as output:
            for line in output:
                with self._changed:
                    self.lines.append(line.decode(errors="replace").rstrip("\n"))
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()
