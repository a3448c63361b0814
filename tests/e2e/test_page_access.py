"""Who gets the live page: the token, Host and Origin."""

import pytest

from harness.admin import Admin
from harness.namespaces import Namespace
from harness.proxy import run
from harness.service import refusal, reload

TOKEN = "0123456789abcdef-test"
BEARER = f"Bearer {TOKEN}"
DATA = ["/api/overview", "/api/messages?conn=1"]
GUARDED = ["/", *DATA]
OPEN_TO_ALL = ["/metrics", "/healthz", "/readyz"]


@pytest.fixture
def start_admin(start_rig):
    return lambda **options: Admin(start_rig(**{"admin": "127.0.0.1:0", **options}).proxy)


@pytest.fixture
def seclusion(closing):
    """A network of the test's own, where listening everywhere exposes nothing."""
    with closing(Namespace()).entered():
        yield


def statuses(admin, paths, **headers):
    return {admin.status(path, **headers) for path in paths}


def test_every_answer_carries_the_guards(start_admin):
    admin = start_admin()
    for path in [*GUARDED, "/main.js"]:
        head, _ = admin.get(path)
        policy = head.get("Content-Security-Policy")
        assert head.status == 200
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        assert head.get("X-Content-Type-Options") == "nosniff"
        assert head.get("Cache-Control") == "no-store"
        assert head.get("Referrer-Policy") == "no-referrer"
        assert head.get("Access-Control-Allow-Origin") is None


def test_without_a_token_only_names_beyond_dns_will_do(start_admin):
    admin = start_admin()
    for host in ["localhost", "LOCALHOST:1", "127.0.0.1:8081", "[::1]:8081"]:
        assert statuses(admin, GUARDED, host=host) == {200}, host
    for host in ["app.test", "localhost.app.test", "127.0.0.1.app.test:8081", "[app.test]", ""]:
        assert statuses(admin, GUARDED, host=host) == {403}, host
        assert statuses(admin, OPEN_TO_ALL, host=host) == {200}, host
    assert admin.ask(b"GET /api/overview HTTP/1.0\r\n\r\n")[0].status == 403


@pytest.mark.parametrize("token", [None, TOKEN])
def test_another_origin_is_refused(start_admin, token):
    admin = start_admin(admin_token=token)
    ours = {"host": "localhost:1", "authorization": BEARER}
    assert statuses(admin, GUARDED, origin="http://localhost:1", **ours) == {200}
    for origin in ["http://localhost:2", "http://localhost:11", "http://app.test", "null", ""]:
        assert statuses(admin, GUARDED, origin=origin, **ours) == {403}, origin
    for site in ["same-site", "cross-site"]:
        assert statuses(admin, DATA, sec_fetch_site=site, **ours) == {403}
        assert admin.status("/", sec_fetch_site=site, **ours) == 200


def test_a_token_that_is_set_is_required_on_loopback_too(start_admin):
    admin = start_admin(admin_token=TOKEN)
    assert statuses(admin, GUARDED) == {401}
    for wrong in ["Bearer", "Bearer ", BEARER[:-1], BEARER + "0", BEARER.upper(), f"Basic {TOKEN}"]:
        assert statuses(admin, GUARDED, authorization=wrong) == {401}, wrong
    assert admin.status(f"/api/overview?token={TOKEN}") == 401
    assert statuses(admin, GUARDED, authorization=BEARER, host="proxy.test") == {200}
    assert statuses(admin, OPEN_TO_ALL) == {200}


@pytest.mark.parametrize("token", [None, TOKEN])
def test_beyond_loopback_there_is_no_page_without_a_token(seclusion, start_admin, token):
    admin = start_admin(admin="0.0.0.0:0", admin_token=token)
    admin.address = admin.address.replace("0.0.0.0", "127.0.0.1")
    assert statuses(admin, OPEN_TO_ALL) == {200}
    assert statuses(admin, GUARDED) == {401 if token else 403}
    assert statuses(admin, GUARDED, authorization=BEARER) == {200 if token else 403}
    assert "admin-token" in admin.get("/api/overview")[1]


def test_a_unix_socket_needs_no_token(start_admin, socket_folder):
    assert statuses(start_admin(admin=f"unix:{socket_folder}/admin"), GUARDED) == {200}


def test_a_reload_changes_the_token_and_no_token_is_logged(start_sample, tmp_path):
    proxy = start_sample(f"admin-token = {TOKEN}", admin="127.0.0.1:0").proxy
    admin = Admin(proxy)
    (tmp_path / "sample.ini").write_text(f"admin-token = {TOKEN}!")
    assert "invalid admin-token" in reload(proxy)
    assert statuses(admin, DATA, authorization=BEARER) == {200}
    (tmp_path / "sample.ini").write_text(f"admin-token = {TOKEN}2")
    assert reload(proxy) == "reloaded"
    assert statuses(admin, DATA, authorization=BEARER) == {401}
    assert statuses(admin, DATA, authorization=BEARER + "2") == {200}
    assert TOKEN not in proxy.output


@pytest.mark.parametrize("flag", ["--help", "-T"])
def test_the_token_is_not_printed(flag):
    result = run("--admin-token", TOKEN, flag, "ws://127.0.0.1:1")
    assert result.returncode == 0 and result.stdout
    assert TOKEN not in result.stdout + result.stderr
    assert ("admin-token is a secret and is left out" in result.stderr) == (flag == "-T")


def test_a_short_token_is_refused_without_being_repeated():
    line = refusal(run("--admin-token", "hunter2", "-t", "ws://127.0.0.1:1"), 2)
    assert "16 to 512" in line and "hunter2" not in line
