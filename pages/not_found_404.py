"""The page for an address that leads nowhere."""

import dash
from dash.development.base_component import Component

from addt_core.web.widgets import empty_state

dash.register_page(__name__, title="Not found · ADDT Workbench")


def layout(**_given: object) -> Component:
    return empty_state("There is no such page", "Check the address, or start from your studies.")
