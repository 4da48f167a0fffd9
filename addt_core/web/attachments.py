"""Files that leave the server. For a live page, `assets/downloads.js` is the browser's half."""

import io
import logging
import re
from collections.abc import Callable
from typing import Any

import flask

from addt_core.data.manifest import one_line
from addt_core.errors import AddtError, without_flags

_log = logging.getLogger(__name__)

BYTES = "application/octet-stream"
_TYPES = {
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "png": "image/png",
    "csv": "text/csv",
}


def safe_name(name: str) -> str:
    """With what no file system takes in a name replaced."""
    return re.sub(r'[\\/:*?"<>|]', "_", one_line(name, 250)).strip(". ") or "study"


def download(data: bytes, name: str, mimetype: str = BYTES) -> flask.Response:
    """`name` may be a user's text."""
    safe = safe_name(name)
    return flask.send_file(io.BytesIO(data), mimetype, as_attachment=True, download_name=safe)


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
