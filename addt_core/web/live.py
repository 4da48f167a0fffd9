"""Pages that follow their controls. `assets/live.js` is the browser's half.

The browser keeps the page's settings, writes them to the URL, and posts them here on each change.
The page's `respond` function describes the whole view as *parts*. Only parts whose signature the
browser does not have yet are rendered and sent.

A Dash callback would not do for a dragged slider: Dash discards a reply once a newer request is
out, so nothing would move until the slider stopped. Here one request is out at a time, with the
newest settings, so every reply is shown and none can overtake another.
"""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash
import flask
from dash import ALL, ClientsideFunction, Input, Output, dcc
from plotly.io.json import to_json_plotly

from addt_core.errors import AddtError
from addt_core.service.keys import key_of
from addt_core.web.context import workbench
from addt_core.web.url_state import Query, checked_query
from addt_core.web.widgets import message

_log = logging.getLogger(__name__)

ComponentId = str | dict[str, Any]
Updates = list[tuple[ComponentId, dict[str, Any]]]
Patch = dict[str, str | list[str] | None]

ANSWER = "answer"  # the element of a live page that shows its answer, or a fault


@dataclass(frozen=True)
class Part:
    """`render` gives the properties to set, and is called only when `signature` has changed.

    A `lazy` part waits until the controls rest and the element with its id is on the screen; until
    then that element is dimmed. A part `inside` another waits until that one has been drawn.
    """

    id: str
    signature: object
    render: Callable[[], Updates]
    lazy: bool = False
    inside: str | None = None


@dataclass(frozen=True)
class Reply:
    """`patch` changes the settings, where None removes one. A `busy` page is asked again soon."""

    parts: Sequence[Part]
    patch: Patch = field(default_factory=dict)
    busy: bool = False


# Takes the settings, and whether the controls are at rest.
Responder = Callable[[Query, bool], Reply]

_RESPONDERS: dict[str, Responder] = {}


def register(page: str, respond: Responder) -> None:
    _RESPONDERS[page] = respond


def pages() -> list[str]:
    return list(_RESPONDERS)


def responder(page: str) -> Responder | None:
    return _RESPONDERS.get(page)


def start(
    page: str, query: Query, model_options: Mapping[str, object], remembers: bool = False
) -> dcc.Store:
    """Placed in a page's layout, this makes the first request. The `model_options` say
    which settings each model can take. If the study `remembers`, it is told of the settings."""
    address = dash.get_relative_path(f"/_live/{page}")
    data: dict[str, object] = {"address": address, "settings": query, "modelOptions": model_options}
    return dcc.Store(id={"live": page}, data=data | {"remembers": remembers})


def content(element: str, children: Any, inside: str | None = None) -> Part:
    """A part for children that are cheap to make, and so can be their own signature."""
    return Part(
        element,
        to_json_plotly(children),
        lambda: [(element, {"children": children})],
        inside=inside,
    )


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_live/<page>"
    app.server.add_url_rule(route, view_func=_serve, methods=["POST"])
    settings = {"setting": ALL, "part": "input", "index": ALL, "form": ALL}
    app.clientside_callback(ClientsideFunction("controls", "changed"), Input(settings, "value"))
    # Dash calls a callback for a newly drawn input only if it has an output.
    for function, output, source in (
        (ClientsideFunction("live", "start"), "title", Input({"live": ALL}, "data")),
        (ClientsideFunction("shell", "moved"), "lang", Input("location", "href")),
    ):
        app.clientside_callback(function, Output("connection", output), source)


def _serve(page: str) -> flask.Response:
    asked = flask.request.get_json()
    if page not in _RESPONDERS or not isinstance(asked, dict):
        flask.abort(404)
    have, visible = asked.get("have"), asked.get("visible")
    if not isinstance(have, dict) or not isinstance(visible, list):
        flask.abort(400)
    resting, began = bool(asked.get("resting")), time.perf_counter()
    try:
        with workbench().engine.jobs.only_for(str(asked.get("tab", ""))[:40]):
            reply = _RESPONDERS[page](checked_query(asked.get("settings")), resting)
            body = _difference(reply, have, visible if resting else [])
    except AddtError as error:
        body = _fault(str(error), have)
    except Exception:
        _log.exception("The %s page failed.", page)
        text = "Something went wrong inside the program, so there is no answer for these settings. "
        body = _fault(text + "Try others. The server's log has the details.", have)
    response = flask.Response(to_json_plotly(body), mimetype="application/json")
    response.headers["Server-Timing"] = f"page;dur={(time.perf_counter() - began) * 1000:.1f}"
    return response


def _fault(text: str, have: Mapping[str, str]) -> dict[str, Any]:
    said = _difference(Reply([content(ANSWER, message(text))]), have, [])
    return said | {"stale": sorted(set(have) - {ANSWER}), "fault": True}


def _difference(reply: Reply, have: Mapping[str, str], visible: list[str]) -> dict[str, Any]:
    updates: Updates = []
    signatures: dict[str, str] = {}
    stale = []
    for part in reply.parts:
        signature = key_of(part.signature)[:16]
        if part.inside in signatures:
            signatures[part.id] = ""
            stale.append(part.id)
        elif have.get(part.id) == signature:
            continue
        elif part.lazy and part.id not in visible:
            stale.append(part.id)
        else:
            updates += part.render()
            signatures[part.id] = signature
    return {
        "updates": updates,
        "signatures": signatures,
        "stale": stale,
        "patch": reply.patch,
        "busy": reply.busy,
    }
