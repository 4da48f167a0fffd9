"""Files in and out. `assets/uploads.js` is the browser's half.

An upload is the body of its own request. Through a Dash callback it would travel as base64 inside
JSON, and one past the limit could be refused only after all of it had been read.
"""

from collections.abc import Callable
from typing import Any, Literal

import dash
import flask
from dash import dcc, html
from dash.development.base_component import Component

from addt_core.data import limits
from addt_core.data.files.grid import Source
from addt_core.data.manifest import one_line
from addt_core.data.study import Kind
from addt_core.data.study_file import SUFFIX
from addt_core.data.templates import template
from addt_core.errors import AddtError, without_flags
from addt_core.present.thumbnail import thumbnail
from addt_core.web.attachments import BYTES, download
from addt_core.web.context import workbench
from addt_core.web.url_state import link_to
from addt_core.web.widgets import attributes


def install(app: dash.Dash) -> None:
    routes: dict[str, Callable[..., Any]] = {
        "upload": _upload,
        "study": _study_file,
        "original": _original,
        "template": _template,
        "thumbnail": _thumbnail,
    }
    for name, view in routes.items():
        rule = f"{app.config.routes_pathname_prefix}_files/{name}"
        method = "POST" if view is _upload else "GET"
        app.server.add_url_rule(rule, f"files-{name}", refusing(view), methods=[method])


def file_link(name: str, **query: str) -> str:
    return link_to(f"/_files/{name}", query)


def upload_button(children: Any, kind: str, address: str, element: str = "upload") -> html.Button:
    """Opens the file chooser. A file dropped anywhere on its page goes to the same address."""
    most = limits.FILE_SIZE.most
    named = attributes(data_upload=address, data_most=str(most))
    return html.Button(children, id=element, className=kind, **named)


def upload_outcome() -> Component:
    """Where the script says how an upload went, and its way to the next page."""
    outcome = html.Div(id="upload-outcome", role="alert")
    return html.Div(
        [outcome, dcc.Location(id="onward", refresh="callback-nav")], className="outcome"
    )


def template_links() -> Component:
    destructive, repeated = (
        html.A(label, href=file_link("template", kind=kind))
        for kind, label in (("destructive", "destructive test"), ("repeated", "repeated measures"))
    )
    return html.P(["Blank templates: ", destructive, " · ", repeated], className="soft")


def paste_box(summary: str, action: str) -> Component:
    """Its cells go to the address of the page's upload button."""
    hint = "Copy the cells with their headings, and paste them here"
    named = attributes(aria_label="Pasted cells")
    box = html.Textarea(id="pasted-cells", placeholder=hint, rows=5, **named)
    button = html.Button(action, id="read-pasted", className="button small")
    return html.Details([html.Summary(summary), box, button], className="paste")


def refusing(view: Callable[[], Any]) -> Callable[[], Any]:
    """The view, with a refusal as its message."""

    def guarded() -> Any:
        try:
            return view()
        except AddtError as error:
            text = without_flags(str(error))
            if flask.request.method == "POST":  # an answer for the script to show, not a failure
                return {"error": text}
            return flask.Response(text, 404, mimetype="text/plain")

    return guarded


def _asked(name: str) -> str:
    return flask.request.args.get(name, "")


def received() -> Source:
    """For a file past the limit, the script sends only its `size`, to be given the refusal."""
    request, name = flask.request, one_line(_asked("name")) or "Readings"
    workbench().store.check_writable(_asked("study"))
    if request.mimetype != BYTES:  # which a form on another site cannot send
        flask.abort(415)
    stated = max(request.content_length or 0, request.args.get("size", 0, int))
    limits.FILE_SIZE.check(stated, f"{name} takes")
    request.max_content_length = limits.FILE_SIZE.most
    return Source(name, request.get_data(cache=False))


def _upload() -> dict[str, Any]:
    saved = workbench().add(received())
    study = workbench().reading(saved).study
    ready = study is not None and not any(note.doubt for note in study.notes)
    return {"go": link_to("/fit" if ready else "/data", {"study": saved.id})}


def _study_file() -> flask.Response:
    name = workbench().saved(_asked("study")).manifest.name
    return download(workbench().study_file(_asked("study")), name + SUFFIX)


def _original() -> flask.Response:
    sources = workbench().sources(workbench().saved(_asked("study")))
    if not 0 <= (index := flask.request.args.get("index", 0, int)) < len(sources):
        flask.abort(404)
    return download(sources[index].data, sources[index].name)


def _template() -> flask.Response:
    kind: Kind = "repeated" if _asked("kind") == "repeated" else "destructive"
    file_format: Literal["xlsx", "csv"] = "csv" if _asked("format") == "csv" else "xlsx"
    return download(template(kind, file_format), f"{kind}-test.{file_format}")


def _thumbnail() -> flask.Response:
    return flask.Response(thumbnail(workbench().study(_asked("study"))), mimetype="image/svg+xml")
