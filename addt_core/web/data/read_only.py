"""The Data page without its means of changing a study. The workspace is what refuses a change."""

import json
from typing import Any

from dash.development.base_component import Component

from addt_core.web.live import Updates

_LOOKING = {"view", "select-design", "clear"}  # the actions that change nothing


def for_reading(updates: Updates) -> Updates:
    return [
        (element, {k: _kept(v) if k == "children" else v for k, v in properties.items()})
        for element, properties in updates
    ]


def _kept(child: Any) -> Any:
    """Buttons that edit are left out, and boxes only show their values."""
    if isinstance(child, list | tuple):
        return [kept for each in child if (kept := _kept(each)) is not None]
    if not isinstance(child, Component):
        return child
    node: Any = child
    if (action := getattr(node, "data-action", None)) and json.loads(action)["do"] not in _LOOKING:
        return None
    if "readOnly" in node.available_properties:
        node.readOnly = True
    if getattr(node, "children", None) is not None:
        node.children = _kept(node.children)
    return node
