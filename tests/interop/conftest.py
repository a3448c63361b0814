"""Fixtures. These tests share the end-to-end tests' harness."""

import contextlib
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))
pytest.register_assert_rewrite("harness", "conversation", "stage")

from stage import Stage  # noqa: E402


@pytest.fixture
def stage(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Stage(stack, tmp_path)
