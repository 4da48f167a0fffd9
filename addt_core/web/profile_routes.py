"""Storing a study's service profiles. `assets/profiles.js` is the browser's half.

A reply has a `patch` for the page's settings. Storing one with an example makes the user's own copy
of it, which the patch then names.
"""

from pathlib import PurePath
from typing import Any

import dash
import flask

from addt_core.data.files.grid import Source
from addt_core.data.profiles import Profile
from addt_core.errors import OptionError
from addt_core.web.attachments import download
from addt_core.web.context import workbench
from addt_core.web.studies.transfers import received, refusing
from addt_core.web.url_state import link_to


def install(app: dash.Dash) -> None:
    prefix = app.config.routes_pathname_prefix
    for name, view in {"add": _add, "name": _name, "remove": _remove}.items():
        rule = f"{prefix}_profiles/{name}"
        app.server.add_url_rule(rule, f"profiles-{name}", refusing(view), methods=["POST"])
    app.server.add_url_rule(f"{prefix}_files/profile", "files-profile", refusing(_download))


def address(route: str, **query: str) -> str:
    return link_to(f"/_profiles/{route}", query)


def _add() -> dict[str, Any]:
    source = received()
    return _stored(Source(PurePath(source.name).stem, source.data))


def _name() -> dict[str, Any]:
    asked = flask.request.get_json()
    name, text = (
        str(asked.get(key, "")) if isinstance(asked, dict) else "" for key in ("name", "text")
    )
    source = Source(name, text.rstrip("; @/").encode(errors="replace"))
    if Profile.of_file(name, source).typed is None:
        raise OptionError("Fill in the table first: a share or a duration, and a stress, a row.")
    return _stored(source)


def _stored(source: Source) -> dict[str, Any]:
    study_id, name = workbench().add_profile(flask.request.args.get("study", ""), source)
    return {"patch": {"study": study_id, "profile_do": f"name:{name}"}}


def _remove() -> dict[str, Any]:
    flask.request.get_json()  # which a form on another site cannot send
    given = flask.request.args
    workbench().store.remove_profile(given.get("study", ""), given.get("name", ""))
    return {"patch": {"profile": None, "profile_do": "table"}}


def _download() -> flask.Response:
    given = flask.request.args
    source = workbench().profile(given.get("study", ""), given.get("profile", "")).source
    assert source is not None
    suffixes = {b"PK": ".xlsx", b"\xd0\xcf": ".xls"}
    return download(source.data, source.name + suffixes.get(source.data[:2], ".csv"))
