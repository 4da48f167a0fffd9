"""The Result of an analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from addt_core.analysis.answer import Answer
from addt_core.analysis.exhibits import exhibits_of
from addt_core.errors import OptionError
from addt_core.models.exhibits import Chart
from addt_core.models.interface import Fit
from addt_core.present.figures import inquiry_figure
from addt_core.present.json_form import answer_json
from addt_core.present.plain_text import answer_text

if TYPE_CHECKING:
    import plotly.graph_objects


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to one question of one fit. Print it to read it in words."""

    _answer: Answer
    _seed: int

    def __repr__(self) -> str:
        return answer_text(self._answer)

    @property
    def fit(self) -> Fit:
        return self._answer.inquiry.fit

    def to_dict(self) -> dict[str, Any]:
        """What `addt fit --json` prints."""
        return answer_json(self._answer, self._seed)

    def figure(self, name: str = "paths") -> "plotly.graph_objects.Figure":
        """One of the Fit page's plots, such as "paths", "quantiles" or "residuals"."""
        import plotly.graph_objects

        charts = {key: e for key, e in exhibits_of(self.fit).items() if e.kind == "chart"}
        if name not in charts:
            raise OptionError(f"There is no figure {name!r}. Choose one of: {', '.join(charts)}.")
        chart = charts[name].make(self._answer.inquiry)
        if not isinstance(chart, Chart):
            raise OptionError(f"The figure {name!r} needs a life: give a threshold and a use.")
        return plotly.graph_objects.Figure(inquiry_figure(chart, self._answer.inquiry))
