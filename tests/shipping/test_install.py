"""`cmake --install` and `make package`, from a clone of what is committed."""

import re
import shutil
from pathlib import Path

import pytest
from commands import Launched, assert_compresses, attempt, output_of
from containers import innermost
from harness.proxy import CHECKOUT
from harness.rig import Rig

pytestmark = pytest.mark.slow

UNIT = "lib/systemd/system/wspress.service"
SETTINGS = "/etc/wspress/wspress.ini"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    folder = tmp_path_factory.mktemp("clone") / "with space"
    output_of("git", "clone", CHECKOUT.as_uri(), folder)
    return folder


@pytest.fixture(scope="module")
def build(clone):
    output_of("cmake", "-S", clone, "-B", clone / "out")
    output_of("cmake", "--build", clone / "out", "--parallel", 2)
    return clone / "out"


@pytest.fixture(scope="module")
def package(clone, tmp_path_factory):
    if not shutil.which("dpkg-deb"):
        pytest.skip("this system has no dpkg")
    output_of("make", "package", cwd=clone)
    (built,) = clone.glob("build/wspress*.deb")
    return shutil.copy(built, tmp_path_factory.mktemp("package") / "wspress.deb")


def start_command(unit):
    return re.search(r"^ExecStart=(.*)", unit, re.MULTILINE)[1].split()


def on_loopback(upstream):
    return ["--listen", "127.0.0.1:0", upstream.url]


def test_installed_unit_starts_the_installed_program(build, tmp_path, upstream, closing):
    output_of("cmake", "--install", build, "--prefix", tmp_path)
    command = start_command((tmp_path / UNIT).read_text())
    assert command == [f"{tmp_path}/bin/wspress", "-c", f"{tmp_path}{SETTINGS}"]
    assert_compresses(Rig(closing(Launched(*command, *on_loopback(upstream))), upstream, closing))
    for name in ["man/man1/wspress.1", "doc/wspress/deployment.md",
                 "doc/wspress/examples/sidecar.ini"]:
        assert (tmp_path / "share" / name).is_file()


@pytest.mark.parametrize("prefix, program, settings", [
    ("/usr", "/usr/bin/wspress", SETTINGS),
    ("/usr/local", "/usr/local/bin/wspress", f"/usr/local{SETTINGS}"),
    ("/opt/ws", "/opt/ws/bin/wspress", "/etc/opt/ws/wspress/wspress.ini"),
])
def test_installing_again_keeps_the_configuration(build, tmp_path, prefix, program, settings):
    install = ["env", f"DESTDIR={tmp_path}", "cmake", "--install", build, "--prefix", prefix]
    output_of(*install)
    unit = Path(f"{tmp_path}{prefix}/{UNIT}").read_text()
    assert start_command(unit) == [program, "-c", settings]
    file = Path(f"{tmp_path}{settings}")
    file.write_text("mode = strip\n")
    output_of(*install)
    assert file.read_text() == "mode = strip\n"


def test_package_holds_a_stripped_program_that_runs(package, tmp_path, upstream, closing):
    output_of("dpkg-deb", "--raw-extract", package, tmp_path / "tree")
    tree = tmp_path / "tree"
    program = tree / "usr/bin/wspress"
    assert not re.search(r"\.symtab|\.debug|R(UN)?PATH", output_of("readelf", "-Sd", program))
    assert (tree / "DEBIAN/conffiles").read_text().split() == [SETTINGS]
    output_of("md5sum", "--check", "DEBIAN/md5sums", cwd=tree)
    assert ".TH WSPRESS 1" in output_of("zcat", tree / "usr/share/man/man1/wspress.1.gz")
    assert "llhttp" in (tree / "usr/share/doc/wspress/copyright").read_text()
    version = output_of("dpkg-deb", "--field", package, "Version")
    assert output_of(program, "--version") == f"wspress {version}"
    proxy = closing(Launched(program, "-c", f"{tree}{SETTINGS}", *on_loopback(upstream)))
    assert_compresses(Rig(proxy, upstream, closing))


def test_package_installs_upgrades_and_purges_on_a_bare_debian(package, store, upstream, closing):
    if "VERSION_CODENAME=bookworm" not in Path("/etc/os-release").read_text():
        pytest.skip("a package built here is not for Debian 12")
    debian = store("from", "--pull-never", store.base)

    def shell(script):
        return store.run(debian, "sh", "-ec", f"export DEBIAN_FRONTEND=noninteractive; {script}")

    store("copy", debian, package, "/tmp/wspress.deb")
    shell("apt-get update; apt-get install -y --no-install-recommends /tmp/wspress.deb")
    link = "/etc/systemd/system/multi-user.target.wants/wspress.service"
    shell(f"test ! -L {link}")

    as_service = ["setpriv", "--reuid=wspress", "--regid=wspress", "--init-groups",
                  *start_command(shell(f"cat /usr/{UNIT}"))]
    proxy = closing(Launched(*store.command(debian, *as_service, *on_loopback(upstream))))
    for peer in assert_compresses(Rig(proxy, upstream, closing)):
        peer.wire.close()
    shell(f"kill -TERM {innermost(proxy.pid)}")
    assert proxy.wait() == 0

    # The link is the one that `systemctl enable` makes.
    shell(f"mkdir -p $(dirname {link}); ln -s /usr/{UNIT} {link}; echo 'level = 6' >>{SETTINGS}")
    shell(f"dpkg --install /tmp/wspress.deb; test -L {link}; grep 'level = 6' {SETTINGS}")
    shell(f"dpkg --remove wspress; test ! -e /usr/bin/wspress; grep 'level = 6' {SETTINGS}")
    shell("dpkg --purge wspress")
    left = attempt(*store.command(debian, "find", "/etc", "/usr", "/var", "-name", "*wspress*"))
    assert (left.returncode, left.stdout) == (0, "")
