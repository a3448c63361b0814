"""Certificate and key files: a bad one stops start-up with one line that names it."""

import codecs

import pytest

from harness.certificates import openssl
from harness.proxy import flags, run


@pytest.fixture(scope="module")
def files(certificates, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    good = certificates.server
    pem = good.certificate.read_text()
    contents = {
        "empty": "",
        "words": "not a certificate\n",
        "cut": pem[:len(pem) // 2],
        "broken_chain": pem + pem[:100] + pem[200:],
        "locked": openssl("pkey", "-in", good.key, "-aes128", "-passout", "pass:secret"),
    }
    for name, content in contents.items():
        (folder / name).write_text(content)
    openssl("x509", "-in", good.certificate, "-outform", "DER", "-out", folder / "der")
    return {
        **{name: folder / name for name in [*contents, "der", "missing"]},
        "folder": folder, "certificate": good.certificate, "key": good.key, "bundle": good.bundle,
        "other_key": certificates.root.key, "rsa_key": certificates.issue("rsa", key="rsa").key,
        "weak": certificates.issue("weak", key="weak").bundle,
    }


def assert_refused(options, culprit, cause):
    result = run(*flags(listen="127.0.0.1:0", **options), "wss://127.0.0.1:9")
    (line,) = result.stderr.splitlines()
    assert f"{culprit.replace('_', '-')} {options[culprit]}: " in line
    assert cause in line
    assert result.returncode != 0


@pytest.mark.parametrize("leg", ["tls", "upstream"])
@pytest.mark.parametrize("certificate, key, culprit, cause", [
    ("missing", "key", "cert", "No such file"),
    ("folder", "key", "cert", "Is a directory"),
    ("empty", "key", "cert", "no valid PEM certificate"),
    ("words", "key", "cert", "no valid PEM certificate"),
    ("cut", "key", "cert", "no valid PEM certificate"),
    ("der", "key", "cert", "no valid PEM certificate"),
    ("broken_chain", "key", "cert", "after the first is damaged"),
    ("key", "certificate", "cert", "no valid PEM certificate"),
    ("weak", None, "cert", "key too small"),
    ("certificate", None, "cert", "-key is not set"),
    ("certificate", "missing", "key", "No such file"),
    ("certificate", "folder", "key", "Is a directory"),
    ("certificate", "certificate", "key", "no PEM private key"),
    ("certificate", "locked", "key", "needs a passphrase"),
    ("certificate", "other_key", "key", "does not match"),
    ("certificate", "rsa_key", "key", "does not match"),
])
def test_a_bad_certificate_or_key(files, leg, certificate, key, culprit, cause):
    options = {f"{leg}_cert": files[certificate], f"{leg}_key": files.get(key)}
    assert_refused(options, f"{leg}_{culprit}", cause)


@pytest.mark.parametrize("option", ["tls_client_ca", "upstream_ca"])
@pytest.mark.parametrize("name, cause", [
    ("missing", "No such file"),
    ("empty", "no valid PEM certificate"),
    ("key", "no valid PEM certificate"),
])
def test_a_bad_file_of_authorities(files, option, name, cause):
    assert_refused({"tls_cert": files["bundle"], option: files[name]}, option, cause)


def test_a_file_as_an_editor_saves_it_is_read(start_tls_rig, certificates, tmp_path):
    good = certificates.server
    content = good.key.read_bytes() + b"A remark.\n" + good.certificate.read_bytes()
    (tmp_path / "site.pem").write_bytes(codecs.BOM_UTF8 + content.replace(b"\n", b"\r\n"))
    assert start_tls_rig(tls_cert=tmp_path / "site.pem").dial().peer_subject == "server"
