"""Fixtures. These tests share the end-to-end tests' harness."""

import contextlib
import sys
import tempfile
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))
pytest.register_assert_rewrite("harness", "commands", "containers")

from containers import Store  # noqa: E402
from harness.wire import Listener  # noqa: E402


@pytest.fixture
def closing():
    """closing(thing) returns the thing, and closes it when the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def upstream(closing):
    return closing(Listener())


@pytest.fixture(scope="session")
def store():
    """An image store of the tests' own, which holds Debian 12 as `store.base`."""
    # Not in /tmp, which may be memory, or forbid devices and programs.
    with tempfile.TemporaryDirectory(prefix="wspress", dir="/var/tmp") as folder:
        with contextlib.closing(Store(Path(folder))) as opened:
            opened.add_base()
            yield opened
