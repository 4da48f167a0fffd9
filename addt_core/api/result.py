"""The Result of an analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import answer_exhibits
from addt_core.analysis.properties import ProductAnswer
from addt_core.errors import OptionError
from addt_core.models.exhibits import Chart, Exhibit, Table, View
from addt_core.models.interface import Fit
from addt_core.present.figures import inference_figure
from addt_core.present.json_form import answer_json
from addt_core.present.notebook import answer_html, frame_of, product_html
from addt_core.present.plain_text import answer_text, product_text
from addt_core.present.plots import inference_plot, numbers_of
from addt_core.present.properties import product_json
from addt_core.present.tables import estimates_table, life_table

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to one question of one fit. Print it to read it in words."""

    _answer: Answer
    _seed: int

    def __repr__(self) -> str:
        if isinstance(self._answer, ProductAnswer):
            return product_text(self._answer)
        return answer_text(self._answer)

    def _repr_html_(self) -> str:
        if isinstance(self._answer, ProductAnswer):
            return product_html(self._answer)
        return answer_html(self._answer)

    @property
    def fit(self) -> Fit:
        return self._answer.inference.fit

    def to_dict(self) -> dict[str, Any]:
        """What `addt fit --json` prints."""
        if isinstance(self._answer, ProductAnswer):
            return product_json(self._answer, self._seed)
        return answer_json(self._answer, self._seed)

    @property
    def properties(self) -> dict[str, "Result"]:
        """The result of each of several properties. All else here is the limiting one's."""
        each = self._answer.answered if isinstance(self._answer, ProductAnswer) else {}
        return {name: Result(answer, self._seed) for name, answer in each.items()}

    @property
    def life(self) -> "pd.DataFrame":
        """The life measures and the thermal index, with their intervals, in the file's units."""
        return frame_of(life_table(self._answer)).set_index("measure")

    @property
    def parameters(self) -> "pd.DataFrame":
        """The parameters with their intervals, by their names in the JSON."""
        return frame_of(estimates_table(self._answer)).set_index("name")

    @property
    def exhibits(self) -> dict[str, str]:
        """The name and the title of each of the Fit page's plots and tables."""
        return {key: exhibit.title for key, exhibit in answer_exhibits(self._answer).items()}

    def to_frame(self, name: str | None = None) -> "pd.DataFrame":
        """One of the `exhibits`: a table, or the numbers behind a plot. With no name, `life`.
        Times are in the file's unit, unless another was asked for with `show_in`."""
        if name is None:
            return self.life
        view = self._answer.inference
        view = view if view.shown.asked else view.in_file_unit
        made = self._made(name, answer_exhibits(self._answer), "table or figure", view)
        if isinstance(made, Chart):
            made = numbers_of(inference_plot(made, self._answer.inference))
        return frame_of(made)

    def figure(self, name: str = "paths") -> "plotly.graph_objects.Figure":
        """One of the Fit page's plots, such as "paths", "quantiles" or "residuals"."""
        import plotly.graph_objects

        charts = {key: e for key, e in answer_exhibits(self._answer).items() if e.kind == "chart"}
        chart = self._made(name, charts, "figure", self._answer.inference)
        assert isinstance(chart, Chart)
        return plotly.graph_objects.Figure(inference_figure(chart, self._answer.inference))

    def _made(
        self, name: str, exhibits: dict[str, Exhibit], kind: str, view: View
    ) -> Chart | Table:
        if name not in exhibits:
            raise OptionError(f"There is no {kind} {name!r}. Choose one of: {', '.join(exhibits)}.")
        if (made := exhibits[name].make(view)) is None:
            if self._answer.life is None:
                raise OptionError(f"The {kind} {name!r} needs a life: give a threshold and a use.")
            raise OptionError(f"The {kind} {name!r} has nothing to show for this fit and question.")
        return made
