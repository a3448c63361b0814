"""The proxies that are compared, and how each is started."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from errors import BenchError

HERE = Path(__file__).resolve().parent
NODE_MODULES = HERE.parent / "e2e" / "peers" / "node_modules"

# Without its master, the one process is the one worker, and needs no privileges.
NGINX_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {{
    worker_connections {sockets};
    multi_accept on;
}}
http {{
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    server {{
        listen 127.0.0.1:{port} {ssl};{tls}
        location / {{
            proxy_pass http://127.0.0.1:{server_port};
            proxy_http_version 1.1;
            proxy_set_header Upgrade $http_upgrade;
            proxy_set_header Connection upgrade;
            proxy_read_timeout 1h;
        }}
    }}
}}
"""

NGINX_TLS = """
        ssl_protocols TLSv1.3;
        ssl_certificate "{0}";
        ssl_certificate_key "{0}";"""

HAPROXY_CONFIGURATION = """
global
    nbthread 1
    maxconn {connections}
listen tunnel
    mode http
    bind 127.0.0.1:{port}
    timeout connect 10s
    timeout client 1h
    timeout server 1h
    server driver 127.0.0.1:{server_port}
"""


@dataclass(frozen=True)
class Placement:
    """What a proxy is to do, and a folder of its own."""
    port: int
    server_port: int
    mode: str  # "add" or "strip"; a tunnel does neither
    connections: int
    folder: Path


def _program(name):
    """Servers live in sbin, which an ordinary user's PATH may lack."""
    return shutil.which(name) or shutil.which(name, path="/usr/local/sbin:/usr/sbin:/sbin")


def _version(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    found = re.search(r"\d+\.\d+\.\d+", result.stdout + result.stderr)
    return found[0] if found else "of unknown version"


@dataclass(frozen=True)
class Nginx:
    program: str
    certificate: Path = None  # with its key; makes it terminate TLS
    name = "nginx"
    compresses = False
    slow = False

    def describe(self):
        return f"nginx {_version(self.program, '-v')}"

    def command(self, placement):
        path = placement.folder / "nginx.conf"
        # Two a connection, and more: with under a sixteenth free, nginx drops waiting clients.
        sockets = 2 * placement.connections + placement.connections // 4
        tls = NGINX_TLS.format(self.certificate) if self.certificate else ""
        path.write_text(NGINX_CONFIGURATION.format(
            sockets=sockets, ssl="ssl" if tls else "", tls=tls, **vars(placement)))
        return [self.program, "-p", placement.folder, "-c", path]


@dataclass(frozen=True)
class Haproxy:
    program: str
    name = "HAProxy"
    compresses = False
    slow = False

    def describe(self):
        return f"HAProxy {_version(self.program, '-v')}"

    def command(self, placement):
        path = placement.folder / "haproxy.cfg"
        path.write_text(HAPROXY_CONFIGURATION.format(**vars(placement)))
        return [self.program, "-db", "-f", path]


@dataclass(frozen=True)
class Node:
    program: str
    name = "Node ws"
    compresses = True
    slow = True  # gets fewer rounds, or it would take most of the run

    def describe(self):
        ws = _version(self.program, "-p", "require(process.argv[1]).version",
                      NODE_MODULES / "ws" / "package.json")
        return f"Node.js {_version(self.program, '-v')} with ws {ws}"

    def command(self, placement):
        return ["env", f"NODE_PATH={NODE_MODULES}", self.program, HERE / "node_proxy.js",
                placement.port, placement.server_port, placement.mode]


@dataclass(frozen=True)
class Wspress:
    program: Path
    name: str = "wspress fast"
    options: tuple = ()
    workers: int = 1
    compresses: bool = True
    slow = False

    def describe(self):
        return f"wspress {_version(self.program, '-V')}"

    def with_options(self, *options, **changes):
        return replace(self, options=self.options + options, **changes)

    def command(self, placement):
        return [self.program, "--listen", f"127.0.0.1:{placement.port}", "--workers", self.workers,
                "--mode", placement.mode if self.compresses else "pass", *self.options,
                f"ws://127.0.0.1:{placement.server_port}"]


class Lineup:
    """The contenders that this machine has. Every ratio needs nginx; `absent` names the others."""

    def __init__(self, wspress):
        if not (wspress.is_file() and os.access(wspress, os.X_OK)):
            raise BenchError(f"{wspress} is not a program; `make bench` builds it")
        if not _program("nginx"):
            raise BenchError("nginx is not installed; `make bench` installs it")
        self.nginx = Nginx(_program("nginx"))
        self.fast = Wspress(wspress.resolve())
        self.level_6 = self.fast.with_options("--level", "6", name="wspress level 6")
        self.passing = self.fast.with_options(name="wspress pass", compresses=False)

        node = _program("node") if (NODE_MODULES / "ws").is_dir() else None
        others = [Haproxy(_program("haproxy")), Node(node)]
        self.others = [other for other in others if other.program]
        self.absent = [other.name for other in others if not other.program]

    def describe(self):
        return ", ".join(each.describe() for each in [self.fast, self.nginx, *self.others])
