"""The frame around every page: the name, the links to the pages, and the switches of its look."""

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from addt_core.web.widgets import icon

_THEME = {
    "primaryColor": "indigo",
    "primaryShade": {"light": 8, "dark": 8},
    "defaultRadius": "md",
    "fontFamily": "var(--font)",
    "cursorType": "pointer",
}
_SWITCHES = {
    "controls": "Hide the controls, to give the results the whole width",
    "type": "Large type, for a projector",
    "theme": "Switch light and dark",
}


def shell() -> dmc.MantineProvider:
    """A page gets a link by giving `order` to `dash.register_page`."""
    pages = [page for page in dash.page_registry.values() if page["supplied_order"] is not None]
    links = [
        dcc.Link(page["name"], href=page["relative_path"], id={"nav": page["relative_path"]})
        for page in pages
    ]
    home = dcc.Link(
        [icon("logo"), "ADDT Workbench"], dash.get_relative_path("/"), className="brand"
    )
    switches = [
        html.Button(icon(name), id=f"{name}-switch", className="icon-button", title=title)
        for name, title in _SWITCHES.items()
    ]
    lost = html.Div("No answer from the server. Trying again…", id="connection", role="alert")
    skip = html.Button("Skip to the results", id="skip", className="button")
    header = html.Header(
        [skip, home, html.Nav(links), lost, html.Div(switches, className="switches")],
        className="top-bar",
    )
    return dmc.MantineProvider(
        [dcc.Location(id="location", refresh=False), header, html.Main(dash.page_container)],
        id="theme",
        theme=_THEME,
    )
