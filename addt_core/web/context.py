"""How a page reaches the server's workbench."""

import flask

from addt_core.service.workbench import Workbench


def workbench() -> Workbench:
    """As the visitor who sent this request may see it. `guard` has put it there."""
    return flask.g.workbench
