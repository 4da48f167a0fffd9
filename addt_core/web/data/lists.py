"""The Data page's lists: the study's files, the reader's notes, and the user's changes."""

from collections.abc import Sequence
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from addt_core.data.edits import Cell
from addt_core.data.steps import ReadResult
from addt_core.service.changes import counted
from addt_core.service.records import Saved
from addt_core.web.studies.transfers import file_link
from addt_core.web.widgets import action_button, message

_MOST_LISTED = 100


def files_list(saved: Saved) -> list[Component]:
    rows: list[Component] = []
    for index, original in enumerate(saved.manifest.originals):
        address = file_link("original", study=saved.id, index=str(index))
        row = [html.A(original.name, href=address, title=f"SHA-256 {original.sha256}")]
        remove = action_button("Remove", {"do": "remove-file", "position": index}, "link-button")
        rows.append(html.P([*row, remove] if index else row, className="listed"))
    whole = html.A("Download the study (.addt)", href=file_link("study", study=saved.id))
    return [*rows, html.P(whole, className="listed")]


def notes_list(result: ReadResult) -> list[Component]:
    """The user's own changes come last, so that many of them cannot crowd out a guess."""
    notes = sorted(
        (n for n in result.notes if n.code != "excursion"),
        key=lambda note: note.code in ("excluded", "corrected"),
    )
    listed = [
        message(note.message, "warning" if note.doubt else "note") for note in notes[:_MOST_LISTED]
    ]
    return _bounded(listed, len(notes), "Nothing was guessed, merged or dropped.")


def changes_list(saved: Saved, result: ReadResult, editable: bool) -> list[Component]:
    edits, originals, tidy = result.edits, saved.manifest.originals, result.table

    def where(cell: Cell) -> str:
        named = len(originals) > 1 and 0 <= cell.source < len(originals)
        places = [
            cell.sheet if len(result.sheets) > 1 else "",
            originals[cell.source].name if named else "",
        ]
        return " of ".join([f"Row {cell.row}, column {cell.column}", *filter(None, places)])

    entries = []
    if edits.held_out:
        entries.append((f"{counted(len(edits.held_out), 'reading')} held out.", "held_out", 0))
    for position, fix in enumerate(edits.corrections[:_MOST_LISTED]):
        text = f"{where(fix.cell)}: “{result.original(fix.cell)[:100]}” corrected to “{fix.text}”."
        entries.append((text, "corrections", position))
    for position, out in enumerate(edits.exclusions[:_MOST_LISTED]):
        index, what = tidy.index(out.cell) if tidy else None, "excluded"
        if tidy and tidy.of_another_property(out.cell):
            what = "excluded from another property"
        elif tidy and index is None:
            what = "excluded, but not a reading as the file is now read"
        elif tidy and index is not None and out.whole_unit:
            what = f"unit {tidy.unit_names[tidy.unit[index]]} excluded"
        entries.append((f"{where(out.cell)}: {what}. Reason: {out.reason}", "exclusions", position))
    if chosen := replace(saved.manifest.options, history=None).to_dict():
        names = ", ".join(name.replace("_", " ") for name in chosen)
        entries.insert(0, (f"Chosen instead of detected: {names}.", "options", 0))
    rows: list[Component] = []
    for text, kind, position in entries:
        back = action_button(
            "Take back", {"do": "withdraw", "name": kind, "position": position}, "link-button"
        )
        rows.append(html.P([html.Span(text), back], className="listed"))
    total = bool(chosen) + bool(edits.held_out) + len(edits.corrections) + len(edits.exclusions)
    how = " Select readings in the table or the plot to exclude them or hold them out."
    return _bounded(
        rows,
        total,
        ("Only the excursions below." if edits.excursions else "None.") + how * editable,
    )


def _bounded(rows: Sequence[Component], total: int, nothing: str) -> list[Component]:
    rest = f"And {total - len(rows):,} more, which the command's JSON lists." if rows else nothing
    return [*rows, html.P(rest, className="soft")] if total > len(rows) or not rows else [*rows]
