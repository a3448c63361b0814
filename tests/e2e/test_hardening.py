"""The binary has the defences that its build asks for."""

import re
import subprocess

import pytest

from harness.proxy import BINARY, SANITIZED


@pytest.fixture(scope="module")
def elf():
    command = ["readelf", "--wide", "--program-headers", "--dynamic", "--dyn-syms", BINARY]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("sign", [
    pytest.param(r"\(FLAGS_1\).* PIE", id="position_independent"),
    pytest.param(r"GNU_RELRO", id="read_only_relocations"),
    pytest.param(r"\(FLAGS\).* BIND_NOW", id="bound_at_start"),
    pytest.param(r"GNU_STACK.* RW +0x", id="stack_not_executable"),
    pytest.param(r"UND __stack_chk_fail", id="stack_protector"),
])
def test_the_binary_is_hardened(elf, sign):
    assert re.search(sign, elf)


def test_library_calls_are_fortified_unless_a_sanitizer_checks_them(elf):
    assert SANITIZED or re.search(r"UND __v?snprintf_chk", elf)
