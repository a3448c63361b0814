"""Certificates, made with the openssl command."""

import itertools
import subprocess
from dataclasses import dataclass
from pathlib import Path

KEYS = {
    "ec": ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"],
    "rsa": ["rsa:2048"],
    "weak": ["rsa:512"],
}
VALIDITY = {
    "now": ["-startdate", "20200101000000Z", "-days", "30"],
    "past": ["-startdate", "20200101000000Z", "-enddate", "20200102000000Z"],
    "future": ["-startdate", "20990101000000Z", "-enddate", "20990102000000Z"],
}
CONFIGURATION = """
[req]
distinguished_name = anything
[ca]
default_ca = own
[own]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
policy = anything
copy_extensions = copy
[anything]
commonName = supplied
"""


def openssl(*arguments, **options):
    result = subprocess.run(["openssl", *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@dataclass(frozen=True)
class Identity:
    """`subject` is its common name, which tests tell certificates apart by."""
    subject: str
    certificate: Path
    key: Path
    chain: Path  # the certificate, and those of its issuers short of the root
    bundle: Path  # the chain and the key
    is_root: bool


class Certificates:
    """`root` signs unless another issuer is named. `server` is good for every loopback name."""

    def __init__(self, folder):
        self._folder = folder
        self._numbers = itertools.count()
        self.root = self.authority("root")
        self.server = self.issue("server", "DNS:localhost,DNS:app.test,IP:127.0.0.1,IP:::1")

    def authority(self, subject, issuer=None):
        extensions = ["basicConstraints=critical,CA:true", "keyUsage=critical,keyCertSign"]
        return self._make(subject, extensions, issuer, "ec", "now")

    def issue(self, subject, names="DNS:app.test", issuer=None, key="ec", valid="now"):
        return self._make(subject, [f"subjectAltName={names}"], issuer or self.root, key, valid)

    def _make(self, subject, extensions, issuer, kind, valid):
        folder = self._folder / str(next(self._numbers))
        folder.mkdir()
        (folder / "openssl.cnf").write_text(CONFIGURATION)
        (folder / "index").touch()
        files = [folder / f"{name}.pem" for name in ("certificate", "key", "chain", "bundle")]
        certificate, key, chain, bundle = files
        openssl("req", "-config", "openssl.cnf", "-new", "-nodes", "-newkey", *KEYS[kind],
                "-keyout", key, "-subj", f"/CN={subject}", "-out", "request",
                *(word for each in extensions for word in ("-addext", each)), cwd=folder)
        signer = (["-cert", issuer.certificate, "-keyfile", issuer.key] if issuer
                  else ["-selfsign", "-keyfile", key])
        openssl("ca", "-config", "openssl.cnf", "-batch", "-notext", "-rand_serial", *signer,
                *VALIDITY[valid], "-in", "request", "-out", certificate, cwd=folder)
        above = issuer.chain.read_text() if issuer and not issuer.is_root else ""
        chain.write_text(certificate.read_text() + above)
        bundle.write_text(chain.read_text() + key.read_text())
        return Identity(subject, *files, is_root=issuer is None)
