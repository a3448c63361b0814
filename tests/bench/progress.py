"""What the run is doing, on standard error: a line a task, and on a terminal each step too."""

import shutil
import sys
import time

ERASE_LINE = "\r\033[K"


class Progress:
    def __init__(self):
        self._start = time.monotonic()
        self._live = sys.stderr.isatty()

    def task(self, text):
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        self.clear()
        print(f"[{minutes}:{seconds:02}] {text}", file=sys.stderr, flush=True)

    def step(self, text):
        if self._live:
            line = f"       {text}"[:shutil.get_terminal_size().columns - 1]
            print(ERASE_LINE + line, end="", file=sys.stderr, flush=True)

    def clear(self):
        if self._live:
            print(ERASE_LINE, end="", file=sys.stderr, flush=True)
