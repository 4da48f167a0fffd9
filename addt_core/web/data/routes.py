"""The Data page's requests. `assets/data.js` is the browser's half.

Each names a study and the revision that the page is showing. Readings are named by their index in
that revision's tidy table, so a request about an older revision is refused, and never misapplied.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash
import flask
from plotly.io.json import to_json_plotly

from addt_core.data.edits import Cell
from addt_core.data.manifest import one_line
from addt_core.data.options import ReadOptions
from addt_core.data.steps import ReadResult
from addt_core.data.tidy import TidyTable
from addt_core.errors import AddtError, OptionError, without_flags
from addt_core.present.raw_data import design_counts, selection_trace
from addt_core.service import changes
from addt_core.service.changes import Change
from addt_core.service.records import Saved
from addt_core.service.store import ConflictError
from addt_core.web.context import workbench
from addt_core.web.data import grids as data_grids
from addt_core.web.data.controls import answer_choices, answers_for
from addt_core.web.data.ovens import excursion_in
from addt_core.web.data.preview import preview_view
from addt_core.web.data.read_only import for_reading
from addt_core.web.data.selection import place_in_grids, selection_view
from addt_core.web.data.view import page_view
from addt_core.web.live import Updates
from addt_core.web.opened import READING, without_material
from addt_core.web.studies.transfers import received, refusing
from addt_core.web.url_state import Query, every, one, query_in

Asked = Mapping[str, Any]

_MALFORMED = "The page sent a request that cannot be used. Reload the page."


def install(app: dash.Dash) -> None:
    routes = {"act": _act, "rows": _rows, "select": _select, "append": _append}
    for name, view in routes.items():
        rule = f"{app.config.routes_pathname_prefix}_data/{name}"
        app.server.add_url_rule(rule, f"data-{name}", refusing(view), methods=["POST"])


def address(route: str = "") -> str:
    return dash.get_relative_path(f"/_data/{route}")


def _act() -> flask.Response:
    """Make the change, if any, and describe the page as it then is."""
    asked, bench, refusal = _asked(), workbench(), ""
    study_id = _text(asked, "study")
    query = _query(asked)
    if _text(asked, "do") != "view":
        try:
            base = _base(asked)
            before = _reading(base, query)
            if _text(asked, "do") == "undo":
                saved = bench.store.undo(base.id, base.revision)
            elif _text(asked, "do") == "redo":
                saved = bench.store.redo(base.id, base.revision)
            else:
                saved = bench.revise(base, _change(base, before, asked))
            pinned = {} if _text(asked, "name") in ("property", "response") else query
            after = _reading(saved, pinned)
            study_id, query = saved.id, _carried(query, before, after)
            if one(pinned, "property") in after.properties:
                query |= {"property": one(pinned, "property")}
        except AddtError as error:
            refusal = without_flags(str(error))
    saved = bench.saved(study_id)
    sheet = asked["sheet"] if type(asked.get("sheet")) is int else -1
    query = {"study": saved.id} | {k: v for k, v in query.items() if k != "study"}
    updates, state = page_view(saved, _reading(saved, query), query, sheet, _text(asked, "shown"))
    return _json({"updates": _allowed(updates, saved.id), "state": state, "refusal": refusal})


def _change(base: Saved, result: ReadResult, asked: Asked) -> Change:
    manifest, name, text = base.manifest, _text(asked, "name"), _text(asked, "text")
    match verb := _text(asked, "do"):
        case "set":
            return changes.answered(manifest, *answers_for(result, name, _value(asked)))
        case "answer" if (label := _text(asked, "value", 5000)) in answer_choices(result, name):
            answer = {name: answer_choices(result, name)[label]}
            return changes.answered(manifest, answer, f"Answered “{label}”")
        case "correct":
            grid = result.grids[_whole(asked, "sheet", len(result.grids))]
            row, column = (
                _whole(asked, key, size + 1, least=1)
                for key, size in zip(("row", "column"), grid.shape, strict=True)
            )
            return changes.corrected(
                manifest, result, Cell(grid.source, grid.sheet, row, column), text
            )
        case "exclude" | "exclude-units":
            return changes.excluded(manifest, *_chosen(result, asked), text, verb != "exclude")
        case "hold-out":
            return changes.held_out(manifest, *_chosen(result, asked))
        case "restore":
            return changes.restored(manifest, *_chosen(result, asked))
        case "withdraw" if name == "options":
            return Change(
                replace(manifest, options=ReadOptions(history=manifest.options.history)),
                "Had everything detected again",
            )
        case "withdraw":
            return changes.withdrawn(manifest, name, _whole(asked, "position"))
        case "excursion" if result.study and isinstance(typed := asked.get("typed"), dict):
            return changes.with_excursion(manifest, excursion_in(typed, result.study))
        case "remove-file":
            return changes.without_read_out(manifest, _whole(asked, "position"))
    raise OptionError(_MALFORMED)


def _carried(query: Query, before: ReadResult, after: ReadResult) -> Query:
    """The other pages' settings that outlive a change: no guess does, and nothing does once a
    threshold or a use condition could mean something else."""
    meanings = [
        None if t is None else (t.time_quantity, t.response_quantity, t.stresses, t.is_repeated)
        for t in (before.table, after.table)
    ]
    if meanings[0] != meanings[1]:
        return {}
    if before.roles.get("group") != after.roles.get("group"):
        query = without_material(query)
    chosen = {k for k in READING if getattr(before.options, k) != getattr(after.options, k)}
    query = {name: value for name, value in query.items() if name not in chosen}
    guessed = {"guessed", *every(query, "guessed")}
    if "response_scale" in guessed:  # which is proposed only together with a model
        guessed.remove("response_scale")
        return {k: v for k, v in query.items() if k not in guessed} | {"guessed": "response_scale"}
    return {name: value for name, value in query.items() if name not in guessed}


def _rows() -> flask.Response:
    asked = _asked()
    try:
        result, start = _reading(_base(asked), _query(asked)), _whole(asked, "start")
    except ConflictError:
        return _json({"outdated": True})
    if _text(asked, "grid") == "tidy":
        rows, count = data_grids.tidy_rows(result, _text(asked, "shown"), start)
    else:
        rows, count = data_grids.original_rows(
            result, _whole(asked, "sheet", len(result.grids)), start
        )
    return _json({"rows": rows, "count": count})


def _select() -> flask.Response:
    asked = _asked()
    try:
        result = _reading(_base(asked), _query(asked))
    except ConflictError:
        return _json({"outdated": True})
    if "row" in asked and result.study is not None and result.table is not None:
        design, column = design_counts(result.study), _whole(asked, "column", least=-1)
        inside = (design.row == _whole(asked, "row")) & ((design.column == column) | (column < 0))
        asked = {"readings": sorted(result.table.in_study_order()[inside].tolist(), reverse=True)}
        asked |= {"shown": _text(_asked(), "shown")}
    tidy, readings = _chosen(result, asked)
    return _json(
        {
            "readings": readings,
            "updates": _allowed(selection_view(result, tidy, readings), _text(_asked(), "study")),
            "trace": selection_trace(tidy, readings),
            "place": place_in_grids(result, tidy, readings[-1], _text(asked, "shown")),
        }
    )


def _append() -> flask.Response:
    """With `preview`, only what it would do. The script then sends the same file again.

    With `history`, the file is a log of the stress.
    """
    given, source, bench = flask.request.args, received(), workbench()
    base = bench.at_revision(given.get("study", ""), given.get("revision", -1, int))
    if "history" in given:
        return _json(
            {"appended": bench.revise(base, changes.with_history(base.manifest, source)).id}
        )
    change = changes.appended(base.manifest, source, "confirmed" in given)
    if "preview" in given:
        return _json({"preview": preview_view(source.name, bench.preview(base, change))})
    return _json({"appended": bench.revise(base, change).id})


def _query(asked: Asked) -> Query:
    return query_in(_text(asked, "search", 20_000))


def _reading(saved: Saved, query: Query) -> ReadResult:
    """Of the property that the other pages were switched to, if any. Edits are of cells, and so
    are the same whichever is shown."""
    options = (
        replace(saved.manifest.options, property=one(query, "property"), response=None)
        if one(query, "property")
        else None
    )
    if options:
        saved = replace(saved, manifest=replace(saved.manifest, options=options, fingerprint=""))
    return workbench().reading(saved)


def _allowed(updates: Updates, study_id: str) -> Updates:
    return for_reading(updates) if workbench().store.refusal(study_id) else updates


def _asked() -> Asked:
    asked = flask.request.get_json()
    if not isinstance(asked, dict):
        flask.abort(400)
    return asked


def _base(asked: Asked) -> Saved:
    return workbench().at_revision(_text(asked, "study"), _whole(asked, "revision"))


def _text(asked: Asked, key: str, longest: int = changes.LONGEST_TEXT) -> str:
    value = asked.get(key)
    return value[:longest].encode(errors="replace").decode() if isinstance(value, str) else ""


def _value(asked: Asked) -> str | list[str]:
    if isinstance(values := asked.get("value"), list):
        return [one_line(str(each), changes.LONGEST_TEXT) for each in values[:50]]
    return _text(asked, "value")


def _whole(asked: Asked, key: str, below: int = 2**25, least: int = 0) -> int:
    if type(value := asked.get(key)) is not int or not least <= value < below:
        raise OptionError(_MALFORMED)
    return value


def _chosen(result: ReadResult, asked: Asked) -> tuple[TidyTable, list[int]]:
    tidy, readings = result.table, asked.get("readings")
    if tidy is None or not isinstance(readings, list) or not readings:
        raise OptionError("No reading is selected. Select some in the table or the plot.")
    if len(readings) > changes.MOST_AT_ONCE:
        raise OptionError(
            f"That is more than {changes.MOST_AT_ONCE:,} readings at once. Select fewer, or mark "
            "the rows in a column of the file and choose that column here."
        )
    if not all(type(index) is int and 0 <= index < len(tidy) for index in readings):
        raise OptionError(_MALFORMED)
    return tidy, list(dict.fromkeys(readings))


def _json(body: Mapping[str, Any]) -> flask.Response:
    return flask.Response(to_json_plotly(body), mimetype="application/json")
