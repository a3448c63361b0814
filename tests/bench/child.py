"""A process that cannot outlive the run."""

import ctypes
import os
import signal
import subprocess
from pathlib import Path

from errors import BenchError

PR_SET_PDEATHSIG = 1
EXIT_SECONDS = 3
LOG_LINES_SHOWN = 5


class Child:
    """Runs `command` on the set `cpus`, with its standard error in the file `log`."""

    def __init__(self, command, cpus, log, **options):
        prctl = ctypes.CDLL(None).prctl

        def prepare():
            os.setpgid(0, 0)  # so that Ctrl-C reaches it only through stop()
            os.sched_setaffinity(0, cpus)
            prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))  # should this script be killed outright

        self.log = log
        with log.open("wb") as errors:
            options = {"stdin": subprocess.DEVNULL, "stdout": errors, **options}
            try:
                self.process = subprocess.Popen(
                    [str(word) for word in command], stderr=errors, preexec_fn=prepare, **options)
            except OSError as error:
                raise BenchError(f"cannot run {command[0]}: {error.strerror}") from None

    def stop(self):
        self.process.send_signal(signal.SIGCONT)  # the driver may have left it paused
        self.process.terminate()
        try:
            self.process.wait(EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def last_words(self):
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:])

    def resident_kib(self):
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGESIZE") / 1024

    def thread_ticks(self):
        """The CPU time of each thread, by its id."""
        ticks = {}
        for thread in Path(f"/proc/{self.process.pid}/task").iterdir():
            user, system = (thread / "stat").read_text().rpartition(")")[2].split()[11:13]
            ticks[thread.name] = int(user) + int(system)
        return ticks
