"""Steps in the life of a proxy's process."""

import contextlib
import os
import signal
import time
from pathlib import Path

from harness import PATIENCE
from harness.frames import close, text
from harness.heads import request
from harness.peer import deliver
from harness.wire import Wire

RELOAD_RESULT = r"reloaded|reload failed: .*"


def reload(proxy):
    """Sends SIGHUP, and returns the log's verdict."""
    earlier = proxy.output.count("reloaded") + proxy.output.count("reload failed")
    proxy.send_signal(signal.SIGHUP)
    return proxy.wait_for_lines(RELOAD_RESULT, earlier + 1)[-1][0]


def begin_drain(proxy, number=signal.SIGTERM):
    proxy.send_signal(number)
    proxy.wait_for_line("draining after")


@contextlib.contextmanager
def unanswered_request(rig):
    """Keeps a drain from ending for as long as the body runs."""
    client, server, _ = rig.send_request(request())
    yield
    client.close()
    server.close()


def assert_relaying(client, server):
    deliver(client, server, [text("there")])
    deliver(server, client, [text("and back")])


def answer_close(client, server):
    """Ends a WebSocket whose client has been sent 1001, as browsers and servers do."""
    client.send(close(1001))
    assert server.receive_close() == 1001
    server.send(close(1001))
    server.wire.close()
    client.expect_end()
    client.wire.close()


def hang_up(client, server):
    client.wire.close()
    server.wire.close()


def is_listening(address):
    try:
        Wire.dial(address).close()
    except (ConnectionRefusedError, FileNotFoundError):
        return False
    return True


def descriptors(proxy):
    return sorted(map(int, os.listdir(f"/proc/{proxy.pid}/fd")))


def wait_for_descriptors(proxy, earlier):
    """Waits until none is open but `earlier` ones, which may include some that were about to close.

    Nothing announces that a descriptor has closed, so this has to keep looking.
    """
    deadline = time.monotonic() + PATIENCE
    while left := set(descriptors(proxy)) - set(earlier):
        assert time.monotonic() < deadline, f"descriptors {sorted(left)} stay open"
        time.sleep(0.01)


def cpu_seconds(proxy):
    fields = Path(f"/proc/{proxy.pid}/stat").read_text().rpartition(")")[2].split()
    user, system = fields[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def refusal(result, status):
    """The one line with which a command has failed."""
    assert (result.returncode, result.stdout) == (status, ""), result.stderr
    (line,) = result.stderr.splitlines()
    return line
