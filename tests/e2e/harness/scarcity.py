"""Makes allocations fail in a running wspress, through the library built from scarcity.c."""

import contextlib
import ctypes
import itertools
import mmap
import os

import pytest

from harness.proxy import BINARY

LIBRARY = BINARY.parent / "tests/libscarcity.so"
NEVER = 1 << 62


class Controls(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in ("count", "first_refused", "last_refused")]


class Scarcity:
    """`variables` are for the environment of the process that it is to steer."""

    def __init__(self, file):
        if not LIBRARY.is_file():
            pytest.skip(f"{LIBRARY} is not built")
        file.write_bytes(bytes(ctypes.sizeof(Controls)))
        with file.open("r+b") as opened:
            self._controls = Controls.from_buffer(mmap.mmap(opened.fileno(), 0))
        self.variables = {
            "SCARCITY": str(file),
            "LD_PRELOAD": str(LIBRARY),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }

    @contextlib.contextmanager
    def refusing(self, number, lasting):
        """While the body runs, the allocation of that number fails; if `lasting`, all after it."""
        self._controls.count = 0
        self._controls.first_refused = number
        self._controls.last_refused = NEVER if lasting else number
        try:
            yield
        finally:
            self._controls.last_refused = 0

    @contextlib.contextmanager
    def suspended(self):
        """Lets the body's allocations succeed, and leaves them uncounted."""
        count, last_refused = self._controls.count, self._controls.last_refused
        self._controls.last_refused = 0
        yield
        self._controls.count, self._controls.last_refused = count, last_refused

    def sweep(self, attempt, lasting, stride=1):
        """Calls `attempt` with each allocation failing in turn, until it needs no more."""
        for number in itertools.count(1, stride):
            with self.refusing(number, lasting):
                try:
                    attempt()
                except BaseException:
                    print(f"allocation {number} was refused")
                    raise
            if self._controls.count < number:
                break
        if number == 1:
            pytest.skip("this binary has its allocator linked in, as with Clang's sanitizers")
        print(f"the sweep ended at allocation {number}")
