"""Plans in the page's settings, and so in its URL.

Plan A's cells are `plan_a_oven`, `plan_a_times` and `plan_a_count`, with a value for each oven,
and `plan_a_unaged`. A button sets `plan_do`, which is carried out here, on the newest cells.
With `plan_for=rest` the plans are for the rest of the study's test, and begin `plan_rest_a`.
"""

import hashlib
import json
from dataclasses import astuple, dataclass, replace
from itertools import pairwise, zip_longest

from addt_core.analysis.planning.notation import (
    Row,
    parse_plan,
    plan_from_rows,
    rows_of,
    scaled_steps,
    scaled_times,
)
from addt_core.analysis.planning.plans import MOST_OVENS, NAMES, Plan
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.options import to_number
from addt_core.web.live import Patch
from addt_core.web.url_state import BLANK, Query, every, one

DO, SHOWN, FOLLOWS = "plan_do", "plan_shown", "plan_auto"
FOR, REST, START = "plan_for", "rest", "plan_start"
REMAINING = "remaining"  # as in the command; it is turned into cells
COLUMNS = ("oven", "times", "count")

_MOST_READINGS = 10_000


@dataclass(frozen=True)
class TypedPlan:
    """A plan as it is typed, which need not make sense."""

    rows: tuple[Row, ...]
    unaged: str

    @property
    def mark(self) -> str:
        return hashlib.sha256(json.dumps(astuple(self)).encode()).hexdigest()[:8]


def is_under_way(query: Query) -> bool:
    return "study" in query and one(query, FOR) == REST


def setting(query: Query, name: str, column: str) -> str:
    return f"plan_{f'{REST}_' * is_under_way(query)}{name.lower()}_{column}"


def cells_in(query: Query) -> dict[str, TypedPlan]:
    found = {}
    for name in NAMES:
        columns = [every(query, setting(query, name, column)) for column in COLUMNS]
        typed = zip_longest(*columns, fillvalue="")
        if rows := tuple(Row(*(cell * (cell != BLANK) for cell in row)) for row in typed):
            found[name] = TypedPlan(rows, one(query, setting(query, name, "unaged")) or "0")
    return found


def cells_of(plan: Plan) -> TypedPlan:
    return TypedPlan(tuple(rows_of(plan)), str(plan.unaged))


def plan_in(cells: TypedPlan, study: Study, name: str, under_way: bool) -> Plan:
    for place, row in enumerate(cells.rows, 1):
        if not all(row if study.stresses else row[1:]):
            raise OptionError(f"Plan {name}, oven {place}: a cell is empty. Fill it in.")
    unaged = cells.unaged if study.kind == "destructive" else "0"
    return plan_from_rows(cells.rows, unaged, study, name, _MOST_READINGS, under_way)


def shown_plan(query: Query) -> str:
    names = list(cells_in(query)) or ["A"]
    return one(query, SHOWN) if one(query, SHOWN) in names else names[0]


def free_name(query: Query) -> str | None:
    return next((name for name in NAMES if name not in cells_in(query)), None)


def follows_values(query: Query) -> bool:
    """Plan A is made afresh for each change of the planning values, until it is edited."""
    first = cells_in(query).get("A")
    return first is not None and first.mark == one(query, FOLLOWS)


def written(query: Query, name: str, cells: TypedPlan | None) -> Patch:
    """The settings that hold these cells. None removes the plan."""
    rows = cells.rows if cells else ()
    patch: Patch = {
        setting(query, name, column): [row[place] or BLANK for row in rows] or None
        for place, column in enumerate(COLUMNS)
    }
    return patch | {setting(query, name, "unaged"): cells.unaged if cells else None}


def completion(query: Query, start: Plan, automatic: bool) -> Patch:
    """What to change so that there is a plan, and any button has had its effect."""
    plans, name, fresh = cells_in(query), shown_plan(query), cells_of(start)
    if not plans or (automatic and follows_values(query) and plans["A"] != fresh):
        return written(query, "A", fresh) | {FOLLOWS: fresh.mark if automatic else None, DO: None}
    if DO not in query:
        return {}
    (action, _, which), cells = one(query, DO).partition("-"), plans[name]
    rows, patch = cells.rows, Patch({DO: None})
    if action == "add" and len(rows) < MOST_OVENS:
        patch |= written(query, name, replace(cells, rows=(*rows, _next_oven(rows))))
    elif action == "remove" and len(rows) > 1:
        kept = tuple(row for place, row in enumerate(rows) if str(place) != which)
        patch |= written(query, name, replace(cells, rows=kept))
    elif action == "copy" and (other := free_name(query)):
        patch |= written(query, other, cells) | {SHOWN: other, FOLLOWS: None}
    elif action == "delete" and len(plans) > 1:
        patch |= written(query, name, None) | {SHOWN: None}
    elif action == "reset":
        patch |= written(query, name, fresh)
    return patch


def from_remaining(query: Query, study: Study) -> Patch:
    """For a link that has the pulls to come as text. Raises OptionError."""
    if not (texts := every(query, REMAINING)):
        return {}
    patch: Patch = {REMAINING: None, FOR: REST, SHOWN: None}
    for name, text in zip_longest(NAMES, texts[: len(NAMES)]):
        cells = cells_of(parse_plan(text, study, name, under_way=True)) if text else None
        patch |= written({**query, FOR: REST}, name, cells)
    return patch


def rescaled(query: Query, factor: float) -> Patch:
    """Every plan, with its times multiplied by this."""
    patch: Patch = {}
    for name, cells in cells_in(query).items():
        rows = tuple(
            Row(scaled_steps(row.condition, factor), scaled_times(row.times, factor), row.counts)
            for row in cells.rows
        )
        patch |= written(query, name, replace(cells, rows=rows))
    return patch


def _next_oven(rows: tuple[Row, ...]) -> Row:
    """Like the mildest, and milder by the usual gap; or in the widest gap, if that is not above
    zero."""
    first = [to_number(row.condition.partition("/")[0]) for row in rows]
    levels = sorted({level for level in first if level == level})
    if not levels:
        return rows[-1]
    like, gaps = rows[first.index(levels[0])], list(pairwise(levels))
    level = levels[0] - (gaps[0][1] - gaps[0][0] if gaps else 10)
    if level <= 0 < levels[0]:
        level = sum(max(gaps, key=lambda gap: gap[1] - gap[0], default=(0, levels[0]))) / 2
    return like._replace(condition=f"{level:.6g}" + "".join(like.condition.partition("/")[1:]))
