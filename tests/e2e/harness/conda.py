"""Programs that Debian lacks, or has in other releases, from conda-forge."""

import contextlib
import fcntl
import shutil
import subprocess

import pytest

from harness.proxy import CHECKOUT

FOLDER = CHECKOUT / "build/conda"


@contextlib.contextmanager
def locked(path):
    """Keeps other test processes from making the same thing meanwhile."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def environment(*packages):
    """The folder in which these packages are installed. Without micromamba the test is skipped."""
    folder = FOLDER / "_".join(packages).replace("=", "-")
    finished = folder / "finished"
    with locked(folder):
        if not finished.exists():
            if not shutil.which("micromamba"):
                pytest.skip("micromamba, which fetches programs from conda-forge, is not on PATH")
            shutil.rmtree(folder, ignore_errors=True)
            subprocess.run(["micromamba", "create", "--yes", "--prefix", folder,
                            "--override-channels", "--channel", "conda-forge", *packages],
                           check=True)
            finished.touch()
    return folder
