"""Where plots go, and the library that draws them. `assets/plots.js` is the browser's half.

`dcc.Graph` is not used. It can only take a whole figure, through Dash's state, and a slider needs
to move one line of a plot in a few milliseconds.
"""

from importlib.resources import files

import dash
import flask
from dash import html


def plot_holder(element: str) -> html.Div:
    """Takes the update `figure`, and then `shapes` for that figure's lines and zones."""
    return html.Div(id=element, className="plot")


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_plotly.js"
    app.server.add_url_rule(route, "plotly.static", _library)


def _library() -> flask.Response:
    return flask.send_file(str(files("plotly") / "package_data" / "plotly.min.js"))
