"""How a page reaches the server's workbench."""

import flask

from addt_core.service.workbench import Workbench

EXTENSION = "addt"


def workbench() -> Workbench:
    return flask.current_app.extensions[EXTENSION]
