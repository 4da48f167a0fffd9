"""Working out the examples' results before a demonstration's first visitor asks for them."""

import logging
import threading
import time

import dash
import flask

from addt_core.service.workbench import Workbench
from addt_core.web import live
from addt_core.web.url_state import Query, clean_query

_log = logging.getLogger(__name__)

_POLL = 0.5  # seconds


def prepare_in_background(app: dash.Dash, workbench: Workbench) -> None:
    threading.Thread(target=_prepare, args=(app, workbench), daemon=True, name="demo").start()


def _prepare(app: dash.Dash, workbench: Workbench) -> None:
    """Each page is asked as the gallery's links ask it, so the cached work is what it will want."""
    with app.server.app_context():
        flask.g.workbench = workbench
        for page in sorted(live.pages(), key=lambda page: page != "fit"):
            for study_id, example in workbench.gallery.examples().items():
                _finish(page, clean_query({"study": study_id, **example.settings}))
            _log.info("The examples are ready on the %s page.", page)


def _finish(page: str, query: Query) -> None:
    respond = live.responder(page)
    try:
        while respond and respond(query, True).busy:
            time.sleep(_POLL)
    except Exception:
        _log.exception("An example could not be prepared for the %s page.", page)
