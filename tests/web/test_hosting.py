"""What a server must get right on Windows too: its files' types, its port, and deep JSON."""

import mimetypes
import socket
from types import SimpleNamespace
from unittest import mock

import flask
import pytest

from addt_core.data.json_text import DEEPEST
from addt_core.errors import OptionError
from addt_core.web.hosting import guard, server
from tests.serving import ROOT
from tests.visitors import Visitor


def test_the_type_of_every_asset_is_stated_whatever_the_system_says(monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_: ("text/plain", None))
    site = flask.Flask("site", static_folder=ROOT / "assets")
    site.after_request(lambda reply: guard._finish(SimpleNamespace(csp_hashes=list), reply))
    served = {}
    for file in ROOT.glob("assets/**/*.*"):
        with site.test_client().get(f"/{file.relative_to(ROOT).as_posix()}") as reply:
            served[file.suffix] = reply.mimetype
    assert served == {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def test_a_busy_port_is_refused_before_any_worker_starts(monkeypatch):
    monkeypatch.setattr(server, "Workbench", workbench := mock.Mock())
    monkeypatch.setattr(server, "signal", mock.Mock())
    monkeypatch.setattr(server, "start_logging", mock.Mock())
    with socket.socket() as first:
        first.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # as waitress leaves it
        first.bind(("127.0.0.1", 0))
        first.listen()
        with pytest.raises(OptionError, match=r"Cannot listen on 127.0.0.1.*\(--port\)"):
            server.serve(*first.getsockname())
    workbench.assert_not_called()


@pytest.mark.parametrize("path", ["/_live/fit", "/_dash-update-component"])
@pytest.mark.parametrize("depth", [DEEPEST, 950, 200_000])
def test_deeply_nested_json_gives_400(shared_server, path, depth):
    body = '{"have": {}, "visible": [], "settings": ' + "[" * depth + "]" * depth + "}"
    headers = {"Content-Type": "application/json"}
    user = Visitor(shared_server.url, headers)
    assert user.session.post(user.url + path, body).status_code == 400
