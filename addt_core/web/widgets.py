"""Small pieces that every page uses. Users' text is only ever a component's plain child."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from addt_core.errors import without_flags
from addt_core.models.exhibits import Cell, Table
from addt_core.present.tables import cell_text
from addt_core.web.url_state import link_to

Severity = Literal["error", "withhold", "warning", "note"]

_MOST_ROWS = 200


def attributes(**named: str) -> dict[str, Any]:
    """HTML attributes with hyphens, such as aria_label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def icon(name: str) -> html.Span:
    """One of assets/icons, in the colour of the text."""
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def message(text: str, severity: Severity = "error", remedy: Component | None = None) -> html.Div:
    symbol = icon("note" if severity == "note" else "warning")
    said = html.Span(without_flags(text))
    return html.Div(
        [symbol, said if remedy is None else html.Div([html.Div(said), remedy])],
        className=f"message {severity}",
        role="alert" if severity == "error" else None,
    )


def patch_button(
    label: Any, patch: Mapping[str, object], kind: str = "link-button", **properties: Any
) -> html.Button:
    """A button on a live page that changes these settings. None removes a setting."""
    return html.Button(
        label, className=kind, **attributes(data_patch=json.dumps(patch)), **properties
    )


def empty_state(title: str, text: str, action: Component | None = None) -> html.Div:
    action = action or dcc.Link("Go to Studies", link_to("/"), className="button")
    return html.Div(
        [icon("logo"), html.H1(title), html.P(without_flags(text)), action], className="empty-state"
    )


def table(content: Table) -> html.Div:
    shown = content.rows[:_MOST_ROWS]
    kinds = [
        "words" if all(_is_wordy(row[n]) for row in shown) else None
        for n in range(len(content.columns))
    ]
    head = html.Thead(
        html.Tr(
            [html.Th(h, className=k) for h, k in zip(content.columns.values(), kinds, strict=True)]
        )
    )
    rows = [
        html.Tr([html.Td(cell_text(c), className=k) for c, k in zip(row, kinds, strict=True)])
        for row in shown
    ]
    if (more := len(content.rows) - _MOST_ROWS) > 0:
        rest = f"and {more:,} more rows, which the command's JSON holds"
        rows.append(html.Tr(html.Td(rest, colSpan=len(content.columns))))
    return html.Div(html.Table([head, html.Tbody(rows)]), className="table", tabIndex=0)


def mathematics(text: str, look: str = "") -> html.Div:
    """The project's own Markdown with TeX. Never a user's text."""
    # Markdown garbles a formula of several lines unless each $$ has a line of its own.
    fenced = re.sub(r"\$\$(.+?)\$\$", r"\n$$\n\1\n$$\n", text, flags=re.DOTALL)
    # A Markdown that is given new text keeps its old formulas, so each text gets a new element.
    name = f"mathematics-{hashlib.sha256(text.encode()).hexdigest()[:12]}"
    return html.Div(dcc.Markdown(fenced, mathjax=True), id=name, key=name, className=look)


def text_box(element: str | dict[str, Any], label: str, **properties: Any) -> Component:
    """A one-line box whose label shows as its placeholder."""
    named = attributes(aria_label=label)
    return dmc.TextInput(id=element, placeholder=label, size="xs", **named, **properties)


def action_button(label: Any, action: Mapping[str, object], kind: str, **more: Any) -> html.Button:
    """A button that hands `action` to its page's script."""
    return html.Button(label, className=kind, **attributes(data_action=json.dumps(action)), **more)


def _is_wordy(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.lstrip("-×")[:1].isdigit())
