"""The public functions' keywords, typed for editors and listed for `help`.

Each stands for a declared option, which holds its meaning. A test keeps the two in step.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, TypeVar, get_args, get_type_hints

from addt_core.analysis.fitting import all_model_options
from addt_core.models.options import Option

Function = TypeVar("Function", bound=Callable[..., Any])
Numbers = float | Sequence[float]
Limits = float | str | Sequence[float | str]


class FitKeywords(TypedDict, total=False):
    response_scale: str
    degree: int
    knots: int
    batch: str
    ea: float
    ea_sd: float
    path: str
    time_scale: str
    shape_change: str
    distribution: str
    start: float | str
    reference: Numbers
    threshold: Limits | Mapping[str, Limits]
    initial: float | str
    random: str | Sequence[str]
    serial: str
    process: str
    reading_error: str
    failure_times: str
    bandwidth: float
    storage: str
    pooling: str
    pooled_error: str
    samples: int
    censored: str


class StudyKeywords(FitKeywords, total=False):
    without_oven: Numbers | str | Sequence[str | Sequence[float]]
    until: float


class AnalysisKeywords(StudyKeywords, total=False):
    use: Numbers
    profile: Any  # text, a path or a DataFrame
    profile_offset: float
    log_rows: str
    test_at: Numbers | str | Sequence[str | Sequence[float]]
    quantile: Numbers
    at: Numbers
    require: str
    index_hours: float
    level: float
    interval: str
    bend: str
    oven_error: float | str
    ea_below: float
    lots: str
    show_in: str
    bootstrap: int
    seed: int


class CompareKeywords(AnalysisKeywords, total=False):
    against_initial: float
    against_ea: float


class ReportKeywords(CompareKeywords, total=False):
    control_index: float
    control_threshold: float | str
    control_use: Numbers
    control_initial: float
    control_ea: float
    models: str | Sequence[str]
    moves: str
    least_ovens: int
    least_spacing: float
    least_hottest_hours: float
    least_coolest_hours: float
    most_extrapolation: float
    line_significance: float


class PlanKeywords(AnalysisKeywords, total=False):
    tests: int
    kind: str
    life: float | str
    life_at: float
    time_unit: str
    shape: str
    scatter: float | str
    batch_scatter: float
    spread: float
    life_sd: float
    scatter_sd: float
    start_date: str


def listing(options: Iterable[Option]) -> Callable[[Function], Function]:
    """Spell out a function's `**options` in its signature and its help: the models', and these."""
    declared = {**all_model_options(), **{option.name: option for option in options}}

    def spelt_out(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        types, lines = get_type_hints(get_args(rest.annotation)[0]), []
        for name, option in declared.items():
            kind = types.get(name, rest.empty)
            named.append(
                inspect.Parameter(name, named[0].KEYWORD_ONLY, default=None, annotation=kind)
            )
            lines += textwrap.wrap(f"{name}: {option.usage}", 88, subsequent_indent="    ")
        vars(function)["__signature__"] = signature.replace(parameters=named)
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return function

    return spelt_out
