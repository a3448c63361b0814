"""Command lines for the programs in peers/. What must be compiled or fetched for them is kept in
build/interop/."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness.conda import environment, locked
from harness.proxy import CHECKOUT

PEERS = Path(__file__).resolve().parent / "peers"
BUILT = CHECKOUT / "build/interop"

# With no name resolved, Firefox can reach only the address that it is given.
FIREFOX_PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.update.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.update.enabled": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.usage.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "extensions.update.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
    "devtools.console.stdout.content": True,
}


def build(product, sources, command):
    """Runs the command unless the product is newer than its sources, and returns the product."""
    path = BUILT / product
    with locked(path):
        changed = max((PEERS / source).stat().st_mtime for source in sources)
        if not path.exists() or path.stat().st_mtime < changed:
            subprocess.run(command, cwd=PEERS, check=True)
    return path


def program(command):
    """`command()` is called only when a test needs it, since it may have to compile."""
    return lambda _folder, *arguments: [*command(), *arguments]


def python(script, *packages):
    """With the system's modules, or else with these packages from conda-forge."""
    def command():
        interpreter = environment(*packages) / "bin/python" if packages else sys.executable
        return [interpreter, "-u", PEERS / script]

    return program(command)


def node(script):
    return program(lambda: ["node", PEERS / script])


def runtime(package, command, script):
    """A script for a runtime from conda-forge. None of them is to call home."""
    def arguments(folder, *rest):
        name, *options = command.split()
        return ["env", f"HOME={folder}", "DO_NOT_TRACK=1", "DENO_NO_UPDATE_CHECK=1",
                environment(package) / "bin" / name, *options, PEERS / script, *rest]

    return arguments


def dotnet(source, *packages):
    """Compiled by the bare compiler, since a project would have NuGet go online."""
    def command():
        root = environment(*packages) / "lib/dotnet"
        (compiler,) = root.glob("sdk/*/Roslyn/bincore/csc.dll")
        references = [f"-r:{file}" for file in root.glob("packs/*.Ref/*/ref/*/*.dll")]
        name = Path(source).with_suffix(".dll").name
        host = ["env", "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1", "DOTNET_EnableDiagnostics=0",
                root / "dotnet"]
        built = build(name, [source], [*host, compiler, "-nologo", f"-out:{BUILT / name}",
                                       *references, source])
        return [*host, "exec", "--runtimeconfig", PEERS / "dotnet.json", built]

    return program(command)


def native(compiler, source, *libraries):
    name = Path(source).stem
    command = [compiler, "-O0", "-o", BUILT / name, source, *libraries]
    return program(lambda: [build(name, [source], command)])


def go(source):
    """Built from the sources that Debian packages, with no module and no network."""
    name, sources = Path(source).stem, [source, "common.go"]
    command = ["env", "GO111MODULE=off", "GOPATH=/usr/share/gocode", "GOPROXY=off", "CGO_ENABLED=0",
               f"GOCACHE={BUILT / 'go-cache'}", "go", "build", "-o", BUILT / name, *sources]
    return program(lambda: [build(name, sources, command)])


def java(name, jars=()):
    path = ":".join([str(BUILT), *(f"/usr/share/java/{jar}.jar" for jar in jars)])
    compiling = ["javac", "-nowarn", "-cp", path, "-d", BUILT, f"{name}.java"]

    def command():
        build(f"{name}.class", [f"{name}.java"], compiling)
        return ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Dfile.encoding=UTF-8",
                "-cp", path, name]

    return program(command)


def firefox(folder, _role, _setting, url):
    """Headless, with a fresh profile. It aborts rather than connect beyond this machine."""
    if not shutil.which("firefox-esr"):
        pytest.skip("firefox-esr is not on PATH")
    (folder / "user.js").write_text("".join(
        f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
        for name, value in FIREFOX_PREFERENCES.items()))
    return ["env", f"HOME={folder}", f"TMPDIR={folder}", "MOZ_DISABLE_NONLOCAL_CONNECTIONS=1",
            "MOZ_CRASHREPORTER_DISABLE=1", "firefox-esr", "--headless", "--no-remote",
            "--profile", folder, f"{(PEERS / 'browser.html').as_uri()}#{url}"]
