"""What every request passes through: who is asking, whether they may, and the answer's headers."""

import logging
import re
import secrets
from functools import partial
from ipaddress import IPv6Address, ip_address
from pathlib import PurePosixPath
from typing import Any

import dash
import flask
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import RequestEntityTooLarge

from addt_core.data.json_text import parse_json
from addt_core.data.limits import MEGABYTE
from addt_core.service.jobs import USER
from addt_core.service.settings import PERSONAL, Settings
from addt_core.service.workbench import Workbench
from addt_core.service.workspaces import digest
from addt_core.web.hosting import health
from addt_core.web.hosting.hosts import host_refusal, is_cross_origin

_log = logging.getLogger(__name__)

COOKIE = "addt-workspace"
LARGEST_REQUEST = 2 * MEGABYTE  # but for an upload, which has its own limit

_COOKIE_DAYS = 400  # the most that browsers allow; each visit renews it
_SECRET = re.compile("[0-9a-f]{64}")
_STATIC = re.compile("static$|_dash-component-suites/|_favicon")  # by endpoint
# Python would ask the Windows registry, which may say anything. With nosniff, a browser then
# refuses the scripts, and the page stays blank.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'self'; script-src {scripts}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # an address may hold a share link
    "Cross-Origin-Resource-Policy": "same-origin",
}


def install(app: dash.Dash, workbench: Workbench) -> None:
    app.server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    app.server.json = _BoundedJson(app.server)
    app.server.before_request(partial(_admit, workbench))
    app.server.after_request(partial(_finish, app))
    app.server.register_error_handler(RequestEntityTooLarge, _too_large)


class _BoundedJson(DefaultJSONProvider):
    """For every route, and Dash's too. Flask answers its ValueError with 400."""

    def loads(self, s: str | bytes, **_options: Any) -> Any:
        return parse_json(s)


def _admit(workbench: Workbench) -> flask.Response | None:
    request, settings = flask.request, workbench.settings
    if request.endpoint == health.ENDPOINT:  # asked by address and without a name; tells nothing
        return None
    if reason := host_refusal(request.headers, settings):
        return _refused(reason, 400)
    if request.method not in ("GET", "HEAD") and is_cross_origin(request.headers):
        return _refused(
            "This request came from another site's page, so nothing was done. If there is a proxy "
            "in front of ADDT Workbench, it must pass on the Host header with its port.",
            403,
        )
    if (identity := _identity(settings)) is None:
        return _refused(
            "This ADDT Workbench takes its users from the site's sign-on, and this request did not "
            "come through it. Use the address that you were given. The settings are "
            "ADDT_USER_HEADER and ADDT_TRUSTED_PROXIES.",
            403,
        )
    USER.set(key := digest(identity))
    flask.g.workbench = workbench.seen_by(key)
    return None


def _identity(settings: Settings) -> str | None:
    request = flask.request
    if settings.mode == PERSONAL:
        return ""
    if settings.user_header:
        name = request.headers.get(settings.user_header, "").strip()
        named = name not in ("", "(null)")  # which Apache sends when nobody has signed on
        return f"user {name}" if named and _is_from_proxy(settings) else None
    secret = request.cookies.get(COOKIE, "")
    if not _SECRET.fullmatch(secret):
        secret = secrets.token_hex(32)
    flask.g.secret = secret
    return f"browser {secret}"


def _is_from_proxy(settings: Settings) -> bool:
    """By the connection's own address: X-Forwarded-For is whatever the sender likes."""
    try:
        peer = ip_address(flask.request.remote_addr or "")
    except ValueError:
        return False
    peer = (isinstance(peer, IPv6Address) and peer.ipv4_mapped) or peer
    return any(peer in network for network in settings.trusted_proxies)


def _finish(app: dash.Dash, response: flask.Response) -> flask.Response:
    request, is_page = flask.request, response.mimetype == "text/html"
    scripts = " ".join(["'self'", *(app.csp_hashes() if is_page else ())])
    response.headers.update(_HEADERS | {"Content-Security-Policy": _POLICY.format(scripts=scripts)})
    if _STATIC.search(request.endpoint or ""):  # may be cached for all, so it gets no cookie
        if response.status_code < 300 and (kind := _TYPES.get(PurePosixPath(request.path).suffix)):
            response.mimetype = kind
        return response
    response.headers["Cache-Control"] = "no-store"
    # A browser withholds the cookie from another site's frames and pictures. Answering those with
    # a new one could cost the user their workspace.
    embedded = (
        is_cross_origin(request.headers) and request.headers.get("Sec-Fetch-Dest") != "document"
    )
    secret = flask.g.get("secret")
    if secret and not embedded and (is_page or secret != request.cookies.get(COOKIE)):
        response.set_cookie(
            COOKIE,
            secret,
            max_age=_COOKIE_DAYS * 86_400,
            path=app.get_relative_path("/"),
            # Believed from anybody, since a false claim only makes the sender's cookie stricter.
            secure=request.is_secure or "https" in request.headers.get("X-Forwarded-Proto", ""),
            httponly=True,
            samesite="Lax",  # Strict would withhold it from a link in an e-mail
        )
    return response


def _too_large(_fault: Exception) -> flask.Response:
    most = (flask.request.max_content_length or 0) / MEGABYTE
    return _refused(f"The request is larger than the limit of {most:g} MB.", 413)


def _refused(reason: str, status: int) -> flask.Response:
    _log.warning("Refused a request from %s: %s", flask.request.remote_addr, reason)
    return flask.Response(reason + "\n", status, mimetype="text/plain")
