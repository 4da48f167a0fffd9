"""The controls that leave ovens, or the later read-outs, out of one analysis."""

import numpy as np

from addt_core.analysis.leaving_out import UNTIL, WITHOUT_OVEN, ovens_of
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.models.options import to_number
from addt_core.web.controls import AUTOMATIC, Control
from addt_core.web.typed_times import as_typed
from addt_core.web.url_state import Query, every, one

_MOST_SWITCHES, _MOST_READ_OUTS = 8, 60


def leaving_out_controls(study: Study, query: Query) -> list[Control]:
    """`study` is the whole one."""
    return [*_oven_controls(study, query), *_until_controls(study, query)]


def _oven_controls(study: Study, query: Query) -> list[Control]:
    """One that a link spells in another way is listed too, so that it can be put back."""
    given = every(query, WITHOUT_OVEN.name)
    ovens = {str(oven): study.describe_level(level) for level, oven in ovens_of(study).items()}
    if len(ovens) < 2 and not given:
        return []
    ovens |= {text: text for text in given if text not in ovens}
    about = "Leaves these ovens out of this analysis only. The study keeps their readings."
    control = Control(
        WITHOUT_OVEN.name,
        "Leave out",
        about,
        "switches" if len(ovens) <= _MOST_SWITCHES else "multiple",
        given,
        choices=ovens,
    )
    return [control]


def _until_controls(study: Study, query: Query) -> list[Control]:
    """A list of the read-outs, unless they are too many."""
    given, times = one(query, UNTIL.name), np.unique(study.time[study.time > 0])[:-1]
    about = "Leaves the later read-outs out of this analysis only. The study keeps them."
    if len(times) > _MOST_READ_OUTS:
        typed = as_typed(given, study.time_unit)
        return [Control(UNTIL.name, UNTIL.label, about, "text", typed, placeholder=UNTIL.unset)]
    if not len(times) and not given:
        return []
    shown = ShownUnit.of_file(study.time_unit)
    times = np.union1d(times, [time for time in [to_number(given)] if time > 0])
    choices = {AUTOMATIC: UNTIL.unset} | {f"{t:.12g}": shown.stated(t) for t in times[::-1]}
    value = f"{to_number(given):.12g}" if to_number(given) > 0 else given or AUTOMATIC
    return [Control(UNTIL.name, UNTIL.label, about, "select", value, choices=choices)]
