"""Running the tools that build and install, and trying out the proxy that comes of it."""

import subprocess

from harness.deflate import DEFLATE
from harness.frames import text
from harness.peer import deliver
from harness.process import Process
from harness.proxy import environment


def plain_environment():
    """Ours, less what would tell a make that another one started it."""
    return {key: value for key, value in environment().items()
            if not key.startswith(("MAKE", "MFLAGS", "ARGS"))}


def attempt(*command, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          **{"env": plain_environment(), "input": "", **options})


def output_of(*command, **options):
    """Runs a command that must succeed."""
    done = attempt(*command, **options)
    assert done.returncode == 0, f"{done.args}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout


class Launched(Process):
    """A wspress that some other command line starts."""

    def __init__(self, *command, **options):
        super().__init__(command, **{"env": plain_environment(), "cwd": "/", **options})

    @property
    def port(self):
        return int(self.wait_for_line(r"listening on \S+:(\d+)")[1])

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"


def assert_compresses(rig):
    """Sends messages both ways. Returns the client and the server, still connected."""
    client, server = rig.connect(DEFLATE)
    messages = [text(f'{{"tick": {number}, "price": "{"19.99" * 20}"}}') for number in range(100)]
    assert all(frame.compressed for frame in deliver(server, client, messages))
    assert not any(frame.compressed for frame in deliver(client, server, messages))
    assert client.wire.bytes_read < server.wire.bytes_written / 2
    return client, server
