"""Comparing every suitable model, in this process and with no cache."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

from addt_core.analysis.by_name import by_property
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.materials import AGAINST_OPTIONS
from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.limiting import lowest
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.analysis.runner import Runner
from addt_core.api.executors import runner_for
from addt_core.api.keywords import CompareKeywords, listing
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models.exhibits import Chart
from addt_core.models.options import Options
from addt_core.present.comparison import remarks
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.comparison.exhibits import panels_of
from addt_core.present.comparison.json_form import comparison_json
from addt_core.present.comparison.text import comparison_text
from addt_core.present.figures import plotly_figure
from addt_core.present.notebook import comparison_html

if TYPE_CHECKING:
    import plotly.graph_objects


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonResult:
    """Several models' answers to one question. Print it to read it in words."""

    _comparison: Comparison
    _properties: Mapping[str, Comparison] = field(default_factory=dict)

    def __repr__(self) -> str:
        each = (f"{n}\n{'-' * len(n)}\n{comparison_text(c)}" for n, c in self._properties.items())
        return "\n\n".join(each) or comparison_text(self._comparison)

    def _repr_html_(self) -> str:
        each = (comparison_html(own, name) for name, own in self._properties.items())
        return "".join(each) or comparison_html(self._comparison)

    @property
    def properties(self) -> dict[str, "ComparisonResult"]:
        """That of each of several properties. The conclusion and figures are the limiting one's."""
        return {name: ComparisonResult(each) for name, each in self._properties.items()}

    @property
    def conclusion(self) -> str:
        """Whether the life depends on the choices made, and which is the most cautious."""
        return conclusion(self._comparison)

    def to_dict(self) -> dict[str, Any]:
        """What `addt compare --json` prints."""
        if not self._properties:
            return comparison_json(self._comparison)
        each = {name: comparison_json(own) for name, own in self._properties.items()}
        limiting = next(name for name, own in self._properties.items() if own is self._comparison)
        return each[limiting] | {"limiting": limiting, "properties": each}

    def figure(self, name: str = "life") -> "plotly.graph_objects.Figure":
        """One of the Compare page's plots, such as "life", "ea" or "distributions"."""
        import plotly.graph_objects

        charts = {k: p for k, p in panels_of(self._comparison).items() if p.kind == "chart"}
        if name not in charts:
            raise OptionError(f"There is no figure {name!r}. Choose one of: {', '.join(charts)}.")
        if not isinstance(chart := charts[name].make(), Chart):
            raise OptionError(f"No model gives anything to draw in {name!r} for this question.")
        return plotly.graph_objects.Figure(plotly_figure(chart))


@listing((*ANALYSIS_OPTIONS, *AGAINST_OPTIONS))
def compare(
    study: Study,
    model: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    *,
    against: Study | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    **options: Unpack[CompareKeywords],
) -> ComparisonResult:
    """Put one question to every suitable model, or to those named. The keywords are those of
    `analyse`, and each model takes the ones that it has. `against` is another material or lot,
    to which a stated `initial` value or an assumed `ea` does not apply.

    >>> compare(study, response_scale="log", threshold="70%", use=30)
    """
    if not isinstance(study, Study) or not isinstance(against, Study | None):
        raise OptionError("Only a Study can be compared. Make one with addt_core.read.")
    keywords, each = {**options, "model": model}, {}
    with runner_for(workers, executor) as runner:
        if not (named := by_property(study, keywords)):
            return ComparisonResult(_answered(_compared(study, keywords, against, runner)))
        if len(named) > 1 and options.get("against_initial") is not None:
            raise OptionError(
                "The other material's initial value (--against-initial) can hold for only one "
                "property. Leave it out, or compare each property by itself (--property)."
            )
        for name, own in named.items():
            theirs = against.of_property(name) if against else None
            each[name] = _compared(study.of_property(name), own, theirs, runner)
    lives = {
        (name, entry.model.name): entry.answer.life.typical
        for name, own in each.items()
        for entry in own.with_life or own.procedures
        if entry.answer and entry.answer.life
    }
    return ComparisonResult(_answered(each[lowest(lives)[0] if lives else next(iter(each))]), each)


def _compared(study: Study, keywords: Options, against: Study | None, runner: Runner) -> Comparison:
    options, model = {k: v for k, v in keywords.items() if k != "model"}, keywords["model"]
    request = Request.from_keywords(None, options, AGAINST_OPTIONS).about(study)
    for option in AGAINST_OPTIONS:
        if against is None and option.name in request.given:
            raise OptionError(f"{option.flag} is about another material. Name one (--against).")
    names: list[Any] = (
        list(model) if isinstance(model, list | tuple) else [] if model is None else [model]
    )
    return compare_models(study, request, runner, names, against)


def _answered(comparison: Comparison) -> Comparison:
    """Raises AddtError if nothing in it has an answer."""
    if not comparison.answered and not any(entry.answer for entry in comparison.procedures):
        entries = comparison.entries or comparison.procedures
        errors = {str(e.error): e.error for e in entries if e.error}
        if len(errors) == 1:
            raise next(iter(errors.values()))
        reasons = (f"\n{who}: {why}" for who, why in remarks.failures(comparison))
        raise FitError(f"No model could answer this question.{''.join(reasons)}")
    return comparison
