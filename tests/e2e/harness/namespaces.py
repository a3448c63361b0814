"""Network namespaces without a name, which vanish with their last socket and process."""

import contextlib
import ctypes
import os
import shutil
import subprocess

import pytest

CLONE_NEWNET = 0x40000000
OWN_NAMESPACE = "/proc/thread-self/ns/net"
LIBC = ctypes.CDLL(None, use_errno=True)


def _program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    return found or pytest.skip(f"{name} is not installed")


def _join(descriptor):
    if LIBC.setns(descriptor, CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "cannot enter a network namespace")


class Namespace:
    """Skips the test where none can be made."""

    def __init__(self):
        with open(OWN_NAMESPACE) as home:
            if LIBC.unshare(CLONE_NEWNET) != 0:
                pytest.skip(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}")
            try:
                self._descriptor = os.open(OWN_NAMESPACE, os.O_RDONLY)
            finally:
                _join(home.fileno())
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"
        self.ip("link set lo up")

    @contextlib.contextmanager
    def entered(self):
        """The sockets and processes that this thread makes meanwhile are inside for life."""
        with open(OWN_NAMESPACE) as home:
            _join(self._descriptor)
            try:
                yield
            finally:
                _join(home.fileno())

    def ip(self, *commands):
        self._feed(["ip", "-batch", "-"], "\n".join(commands) + "\n")

    def nft(self, rules):
        self._feed(["nft", "-f", "-"], rules)

    def close(self):
        os.close(self._descriptor)

    def _feed(self, command, text):
        with self.entered():
            result = subprocess.run([_program(command[0]), *command[1:]], input=text, text=True,
                                    capture_output=True)
        if "not supported" in result.stderr or "Unknown device type" in result.stderr:
            pytest.skip(f"the kernel lacks what {command[0]} needs: {result.stderr}")
        assert result.returncode == 0, result.stderr


@contextlib.contextmanager
def as_user(number):
    """The firewall takes the sockets that this thread makes meanwhile for that user's."""
    before = LIBC.setfsuid(number)
    try:
        yield
    finally:
        LIBC.setfsuid(before)
