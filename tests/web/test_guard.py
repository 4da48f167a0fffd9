"""The checks on every request, around a server with no pages. Nothing here opens a connection."""

import os
import re
import socket
from types import SimpleNamespace
from unittest import mock

import flask
import pytest

from addt_core.errors import OptionError
from addt_core.service.settings import settings_from_environment
from addt_core.service.workbench import Workbench
from addt_core.web.context import workbench
from addt_core.web.hosting import guard, health, hosts
from tests.serving import ROOT

SHARED = {"ADDT_MODE": "shared"}
SIGN_ON = SHARED | {"ADDT_USER_HEADER": "X-User", "ADDT_TRUSTED_PROXIES": "192.0.2.0/28"}


@pytest.fixture(autouse=True)
def _machine(tmp_path, monkeypatch):
    """It is called Oven-PC, and its resolver is set as Docker sets a container's."""
    resolver = tmp_path / "resolv.conf"
    resolver.write_text("# search old.example\nsearch corp.example. plant.example com .\n")
    monkeypatch.setattr(hosts, "RESOLVER_SETTINGS", resolver)
    monkeypatch.setattr(socket, "gethostname", lambda: "Oven-PC")
    monkeypatch.setattr(socket, "getfqdn", lambda: "Oven-PC.ad.example")
    monkeypatch.setattr(hosts, "own_names", hosts.own_names.__wrapped__)


@pytest.fixture
def client(tmp_path):
    """Makes a client of a server with these settings, whose one page names the workspace."""

    def make(settings):
        environment = {"ADDT_DATA": str(tmp_path / "data")} | settings
        with (
            mock.patch.dict(os.environ, environment),
            mock.patch("addt_core.service.workbench.Engine"),
        ):
            bench = Workbench(settings_from_environment())
        bench.engine.jobs.fault = ""
        config = SimpleNamespace(routes_pathname_prefix="/")
        app = SimpleNamespace(
            server=flask.Flask("guarded"), config=config, csp_hashes=list, get_relative_path=str
        )
        app.server.route("/", methods=["GET", "POST"])(lambda: workbench().store.folder.name)
        guard.install(app, bench)
        health.install(app, bench)
        made = app.server.test_client()
        made.bench = bench
        return made

    return make


@pytest.mark.parametrize(
    ("host", "mode"),
    [
        *((host, "personal") for host in ("127.0.0.1", "localhost", "::1")),
        *((host, "shared") for host in ("0.0.0.0", "::", "192.0.2.7", "lab.example", "")),
    ],
)
def test_the_mode_follows_the_address(host, mode):
    assert settings_from_environment(host).mode == mode


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ADDT_MODE", "public"),
        ("ADDT_ALLOWED_HOSTS", "https://addt.example"),
        ("ADDT_TRUSTED_PROXIES", "proxy.example"),
        ("ADDT_USER_HEADER", "X_User"),
        ("ADDT_USER_HEADER", "X-User"),  # in personal mode
        ("ADDT_MAX_REPLICATES", "-1"),
    ],
)
def test_a_bad_setting_is_named(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(OptionError, match=name):
        settings_from_environment()


def test_the_manual_has_every_setting():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "addt_core").rglob("*.py"))
    table = re.findall(r"^\| `(ADDT_\w+)` \|", (ROOT / "docs/deploy.md").read_text("utf-8"), re.M)
    assert set(table) == set(re.findall("ADDT_[A-Z_]+", source))


@pytest.mark.parametrize(
    ("settings", "answered", "refused"),
    [
        ({}, "localhost:8050 127.0.0.1 [::1]:1", "192.0.2.7 lab localhost.example"),
        (
            SHARED,
            "localhost 192.0.2.7:80 [2001:db8::1] lab lab.internal",
            "addt.example a.local.example",
        ),
        (
            SHARED | {"ADDT_ALLOWED_HOSTS": ""},  # as compose.yaml leaves it
            "oven-pc oven-pc.corp.example:8050 OVEN-PC.plant.example oven-pc.ad.example",
            "oven-pc.other.example oven-pc.com oven-pc.old.example other.corp.example",
        ),
        (
            SHARED | {"ADDT_ALLOWED_HOSTS": "ADDT.example, *.lab.example"},
            "addt.example:8443 addt.example. a.lab.example localhost",
            "lab 192.0.2.7 xaddt.example otherlab.example",
        ),
        (SHARED | {"ADDT_ALLOWED_HOSTS": "*"}, "any.example", ""),
    ],
)
def test_the_host_is_checked(settings, answered, refused, client):
    server = client(settings)
    for host in answered.split():
        assert server.get("/", headers={"Host": host}).status_code == 200, host
    for host in refused.split():
        reply = server.get("/", headers={"Host": host})
        assert reply.status_code == 400, host
        assert ("ADDT_ALLOWED_HOSTS" if settings else "ADDT_MODE=shared") in reply.text


def test_a_personal_server_is_not_shared_through_a_proxy_by_mistake(client):
    assert "ADDT_MODE=shared" in client({}).get("/", headers={"X-Forwarded-For": "192.0.2.7"}).text
    rewritten = {"Origin": "https://addt.example", "Sec-Fetch-Site": "same-origin"}
    assert "ADDT_MODE=shared" in client({}).post("/", headers=rewritten).text


@pytest.mark.parametrize("settings", [{}, SHARED])
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
    ],
)
def test_only_its_own_pages_may_post(settings, headers, status, client):
    reply = client(settings).post("/", headers=headers)
    assert reply.status_code == status
    assert status == 200 or "Set-Cookie" not in reply.headers


def test_each_browser_keeps_a_workspace_of_its_own(client):
    one, other = client(SHARED), client(SHARED)
    first = one.get("/")
    assert first.text == one.get("/").text != other.get("/").text
    cookie = first.headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=Lax", "Secure"} & set(cookie.split("; ")) == {
        "HttpOnly",
        "SameSite=Lax",
    }
    assert first.text not in cookie  # so that a backup's folder names open nothing
    assert first.headers["Cache-Control"] == "no-store"
    assert "Secure" in one.get("/", headers={"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]
    framed = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}
    assert "Set-Cookie" not in client(SHARED).get("/", headers=framed).headers
    other.set_cookie(guard.COOKIE, "../studies")
    assert re.fullmatch("[0-9a-f]{32}", other.get("/").text)


def test_a_name_is_believed_only_from_a_trusted_proxy(client):
    def asked(peer, **headers):
        return client(SIGN_ON).get("/", headers=headers, environ_base={"REMOTE_ADDR": peer})

    ada, bo = {"X-User": "ada"}, {"X-User": "bo"}
    assert asked("192.0.2.1", **ada).status_code == 200
    assert asked("192.0.2.1", **ada).text == asked("::ffff:192.0.2.2", **ada).text
    assert asked("192.0.2.1", **ada).text != asked("192.0.2.1", **bo).text
    assert asked("192.0.2.1").status_code == 403
    for peer in ("192.0.2.99", "127.0.0.1", ""):
        assert asked(peer, **ada, **{"X-Forwarded-For": "192.0.2.1"}).status_code == 403
    unset = client(SHARED)
    assert unset.get("/", headers=ada).text == unset.get("/", headers=bo).text


def test_health_needs_no_name_and_follows_the_pool_and_the_folder(client, tmp_path):
    server = client(SIGN_ON)
    assert server.get("/healthz", headers={"Host": "any.example"}).status_code == 200
    server.bench.engine.jobs.fault = "Stopped."
    assert server.get("/healthz").status_code == 503
    server.bench.engine.jobs.fault = ""
    (tmp_path / "data").rmdir()
    reply = server.get("/healthz")
    assert (reply.status_code, reply.json["workers"]) == (503, "ok")
