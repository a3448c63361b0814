"""buildah, set up to need neither a container engine nor the user's own store."""

import json
import os
import shutil
from pathlib import Path

import pytest
from commands import output_of

REGISTRY_BASE = "debian:bookworm-slim"

# As in the slim image, which leaves out all documentation but the copyright files.
SLIM = """\
path-exclude /usr/share/man/*
path-exclude /usr/share/doc/*
path-include /usr/share/doc/*/copyright
"""


def innermost(pid):
    """The process at the end of the chain that buildah started."""
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [child for path in lists for child in path.read_text().split()]
    return innermost(int(children[0])) if children else pid


class Store:
    def __init__(self, folder):
        if not shutil.which("buildah"):
            pytest.skip("buildah is not on PATH")
        self.folder = folder
        self.base = None
        self.buildah = ["buildah", "--storage-driver=vfs", f"--root={folder}/root",
                        f"--runroot={folder}/run"]

    def __call__(self, *arguments):
        return output_of(*self.buildah, *arguments).strip()

    def add_base(self):
        """Pulls BASE_IMAGE if that is set. Else root needs no registry, and others do."""
        name = os.environ.get("BASE_IMAGE")
        if name or os.geteuid() != 0:
            self.base = self("pull", "--quiet", name or REGISTRY_BASE)
            return
        container = self("from", "scratch")
        tree = self("mount", container)
        output_of(shutil.which("debootstrap") or "/usr/sbin/debootstrap", "--variant=minbase",
                  "bookworm", tree)
        self.run(container, "sh", "-ec", f"""
            echo '{SLIM}' >/etc/dpkg/dpkg.cfg.d/slim
            apt-get clean
            rm -rf /var/lib/apt/lists/* /usr/share/doc/* /usr/share/man/* /usr/share/locale/*
        """)
        self.base = self("commit", "--quiet", "--rm", container)

    def command(self, container, *words, variables=None):
        """A command line that runs in the container, as its user and on this machine's network."""
        settings = [f"--env={name}={value}" for name, value in (variables or {}).items()]
        return [*self.buildah, "run", "--isolation=chroot", *settings, container, "--", *words]

    def run(self, container, *words):
        return output_of(*self.command(container, *words))

    def settings(self, image):
        return json.loads(self("inspect", "--type=image", image))["Docker"]["config"]

    def close(self):
        """Without root, only buildah can remove the files of a container's users."""
        self("rm", "--all")
        self("rmi", "--all", "--force")
