"""The controls of a service profile: a table to type in, or one that is stored with the study.

While there is a `profile`, the constant use condition waits in `use_aside`; and a table waits in
`profile_aside` while something else is used. The buttons set `profile_do`, which `profile_patch`
carries out.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis import proposals
from addt_core.analysis.duty import read_spans
from addt_core.analysis.question import LOG_ROWS, PROFILE, PROFILE_OFFSET
from addt_core.analysis.request import Request
from addt_core.data.examples import EXAMPLE_PROFILES
from addt_core.data.profiles import Profile
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.options import to_number
from addt_core.web.context import workbench
from addt_core.web.controls import CompoundControl, Control, bare_input
from addt_core.web.live import Patch
from addt_core.web.option_controls import option_control
from addt_core.web.profile_routes import address
from addt_core.web.studies.transfers import file_link, upload_button, upload_outcome
from addt_core.web.url_state import Query, every, one
from addt_core.web.widgets import attributes, patch_button, text_box

DO, USE_ASIDE, ASIDE = "profile_do", "use_aside", "profile_aside"
MOST_ROWS = 24  # a longer table is shown as text

_TABLE, _NAMED = "table", "name:"
_COLUMNS = 100  # a box's index is its row times this, plus its column; assets/settings.js agrees


def stored_profiles(query: Query) -> list[str]:
    study_id = one(query, "study")
    return [each.name for each in workbench().saved(study_id).manifest.profiles] if study_id else []


def profile_in_use(query: Query) -> Profile | None:
    """Looked up among the study's own, and without a table's blank last rows."""
    text = re.sub(r"(;[\s@/]*)+$", "", one(query, PROFILE.name))
    if "study" in query and text in (*stored_profiles(query), *EXAMPLE_PROFILES):
        return workbench().profile(one(query, "study"), text)
    return PROFILE.parse(text or None)


def profile_patch(study: Study, query: Query) -> Patch:
    do, text, aside = one(query, DO), one(query, PROFILE.name), one(query, ASIDE)
    if not do:
        return {}
    guessed, rows = every(query, "guessed"), _rows(text)
    typed = text if "@" in text else aside
    left = [name for name in guessed if name.partition(":")[0] not in ("use", PROFILE.name)]
    patch: Patch = {DO: None, "guessed": left}
    if do == "constant":
        kept = None if PROFILE.name in guessed else typed or text
        use = every(query, "use") or every(query, USE_ASIDE)
        return patch | {PROFILE.name: None, ASIDE: kept, "use": use, USE_ASIDE: None}
    if "use" in query:
        patch |= {"use": None, USE_ASIDE: None if "use" in guessed else every(query, "use")}
    if do == "add":
        return patch | {PROFILE.name: "; ".join([*rows, "@"])}
    if do.isdecimal() and len(rows) > 1:
        return patch | {PROFILE.name: "; ".join(r for n, r in enumerate(rows) if str(n) != do)}
    if do.startswith(_NAMED):
        kept = None if PROFILE.name in guessed else typed or None
        return patch | {PROFILE.name: do.removeprefix(_NAMED), ASIDE: kept}
    if do == _TABLE and "@" not in text:
        stored = profile_in_use(query) if text in stored_profiles(query) else None
        typed = (stored and stored.typed) or (aside if "@" in aside or not text else "")
    if typed:
        return patch | {PROFILE.name: typed, ASIDE: None}
    first = _first_table(study, every(query, "use") or every(query, USE_ASIDE))
    return patch | {PROFILE.name: first, ASIDE: None, "guessed": [*left, PROFILE.name]}


def profile_offer(query: Query) -> CompoundControl:
    """One line under a constant use condition."""
    study_id = _writable(query)

    def draw() -> list[Component | str]:
        ways: list[Component | str] = ["Varies? ", patch_button("Use a profile", {DO: _TABLE})]
        ways += [" or a ", _upload(study_id, "logger's file")] if study_id else []
        return [html.P(ways, className="caption"), *[upload_outcome()] * bool(study_id)]

    about = "A table of shares or durations, or a logger's file, in place of one condition."
    return CompoundControl(PROFILE.name, "", about, "text", drawn_from=study_id, draw=draw)


def profile_controls(study: Study, query: Query) -> list[Control]:
    text, stored = one(query, PROFILE.name), stored_profiles(query)
    names = dict.fromkeys([*stored, *EXAMPLE_PROFILES, *[text] * ("@" not in text)])
    choices = {_TABLE: "A table of shares or durations"} | {_NAMED + name: name for name in names}
    chosen = _TABLE if "@" in text else _NAMED + text
    choice = Control(DO, "", "", "select", chosen, choices=choices)
    boxes = _boxes(study, text) if "@" in text else []
    shown = (text if text in stored else "", _writable(query), one(query, "study"))
    guess = PROFILE.name in every(query, "guessed")
    about = (
        "The stress in service. Shares, such as 90%, are finely mixed. Durations, such as 7000 h "
        "or 2 wk, follow each other. Either repeats until failure."
    )
    panel = CompoundControl(
        PROFILE.name,
        "Use profile",
        about,
        "text",
        badge="guess" if guess else "",
        inputs=(choice, *boxes),
        drawn_from=shown,
        draw=partial(_panel, study, choice, boxes, *shown),
        action=("Constant", {DO: "constant"}),
    )
    controls: list[Control] = [panel]
    if any(stress.relation == "arrhenius" for stress in study.stresses):
        controls.append(replace(option_control(PROFILE_OFFSET, query), slider=(0, 40, 1)))
    if LOG_ROWS.name in query or (text in stored and _is_logged(study, query)):
        controls.append(option_control(LOG_ROWS, query))
    return controls


def _is_logged(study: Study, query: Query) -> bool:
    """Whether its rows give times, and not durations. If it cannot be read, they may."""
    try:
        asked = Request.from_url({PROFILE.name: profile_in_use(query)}).about(study).question
        return read_spans(asked.profile, study.stresses, study.time_unit, asked.log_rows).open_ended
    except AddtError:
        return True


def _writable(query: Query) -> str:
    """The study's id, if this visitor can store a profile with it."""
    study_id = one(query, "study")
    return "" if workbench().store.refusal(study_id) else study_id


def _rows(text: str) -> list[str]:
    return [row.strip() for row in re.split(r"[;\n]", text) if row.strip()]


def _first_table(study: Study, use: Sequence[str]) -> str:
    """Mostly at the use condition, and a tenth of the time half way to the mildest test."""
    usual = [to_number(text) for text in use]
    if len(usual) != len(study.stresses) or any(value != value for value in usual):
        usual = [to_number(text) for text in proposals.propose_use(study)]
    harder = [(usual[0] + study.tested[:, 0].min()) / 2, *usual[1:]]
    harder[0] = usual[0] + 20 if harder[0] <= usual[0] else float(f"{harder[0]:.3g}")
    first, second = ("/".join(f"{value:g}" for value in row) for row in (usual, harder))
    return f"90%@{first}; 10%@{second}"


def _boxes(study: Study, text: str) -> list[Control]:
    """A box for each cell. A table that does not fit them is edited as text."""
    rows, width = [re.split(r"[@/]", row) for row in _rows(text)], 1 + len(study.stresses)
    if len(rows) > MOST_ROWS or max(map(len, rows)) > width:
        return [Control(PROFILE.name, "Profile", "", "text", text, form="other")]
    headings = ["share or duration", *(stress.label for stress in study.stresses)]
    return [
        Control(
            PROFILE.name,
            f"Row {number + 1}, {heading}",
            "",
            "text",
            cell.strip(),
            placeholder="" if column else "% or h",
            form="profile",
            index=number * _COLUMNS + column,
        )
        for number, row in enumerate(rows)
        for column, (heading, cell) in enumerate(zip(headings, row + [""] * width, strict=False))
    ]


def _panel(
    study: Study, choice: Control, boxes: list[Control], stored: str, writable: str, study_id: str
) -> list[Component | str]:
    drawn: list[Component | str] = [bare_input(choice)]
    actions: list[Component] = []
    if len(boxes) > 1:
        drawn.append(_table(study, boxes))
        actions.append(patch_button("Add a row", {DO: "add"}))
    elif boxes:
        drawn.append(bare_input(boxes[0]))
    if stored:
        link = file_link("profile", study=study_id, profile=stored)
        actions.append(html.A("Download", href=link, className="link-button"))
    if stored and writable:
        named = attributes(data_profile=address("remove", study=writable, name=stored))
        named |= attributes(data_confirm=f"Remove the profile “{stored}” from this study?")
        actions.append(html.Button("Remove", className="link-button", **named))
    actions += [_upload(writable, "Add a logger's file")] if writable else []
    drawn.append(html.Div(actions, className="profile-actions"))
    if boxes and writable:
        named = attributes(data_profile=address("name", study=writable))
        form = [
            text_box("profile-name", "Name this profile"),
            html.Button("Keep", className="button small quiet", **named),
        ]
        drawn.append(html.Div(form, className="inline-form"))
    return drawn + [upload_outcome()] * bool(writable)


def _table(study: Study, boxes: list[Control]) -> html.Table:
    width = 1 + len(study.stresses)
    titles = ["Share or time", *(stress.title for stress in study.stresses)]
    rows = []
    for number in range(len(boxes) // width):
        cells = [html.Td(bare_input(box)) for box in boxes[number * width : (number + 1) * width]]
        named = attributes(aria_label=f"Remove row {number + 1}")
        remove = patch_button("×", {DO: str(number)}, disabled=len(boxes) == width, **named)
        rows.append(html.Tr([*cells, html.Td(remove)]))
    head = html.Thead(html.Tr([*(html.Th(title) for title in titles), html.Td()]))
    return html.Table([head, html.Tbody(rows)], className="profile-table")


def _upload(study_id: str, label: str) -> Component:
    return upload_button(label, "link-button", address("add", study=study_id))
