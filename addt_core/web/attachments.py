"""Files that a live page asks for. `assets/downloads.js` is the browser's half."""

import logging
from collections.abc import Callable
from typing import Any

import flask

from addt_core.errors import AddtError, without_flags
from addt_core.web.studies.transfers import download

_log = logging.getLogger(__name__)

_TYPES = {
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "png": "image/png",
    "csv": "text/csv",
}


def attachment(content: bytes, stem: str, kind: str, warning: str = "") -> flask.Response:
    """The page shows `warning`, which is ASCII, beside the button."""
    response = download(content, f"{stem}.{kind}", _TYPES[kind])
    if warning:
        response.headers["Addt-Warning"] = warning
    return response


def refusal(reason: str, status: int) -> flask.Response:
    return flask.make_response({"error": without_flags(reason)}, status)


def answered(make: Callable[[dict[str, Any]], flask.Response]) -> flask.Response:
    """What `make` gives for the request's JSON, or else the reason, which the page shows."""
    asked = flask.request.get_json()
    if not isinstance(asked, dict):
        return refusal("The request is not understood. Reload the page.", 400)
    try:
        return make(asked)
    except AddtError as error:
        return refusal(str(error), 422)
    except Exception:
        _log.exception("A download failed.")
        return refusal("The file could not be made. The server's log has the details.", 500)
