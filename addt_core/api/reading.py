"""Reading a file into a Study that a notebook can show."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec

from addt_core.analysis.charts.paths import readings_chart
from addt_core.data import reader
from addt_core.data.study import Study
from addt_core.present.figures import plotly_figure
from addt_core.present.notebook import frame_of, study_html
from addt_core.present.study_tables import readings_table

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects

Given = ParamSpec("Given")


class OpenedStudy(Study):
    """A Study with the means to show itself, which the data layer does not have."""

    def _repr_html_(self) -> str:
        return study_html(self)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each reading, with its row in the file."""
        return frame_of(readings_table(self))

    def figure(self) -> "plotly.graph_objects.Figure":
        """The readings against time."""
        import plotly.graph_objects

        return plotly.graph_objects.Figure(plotly_figure(readings_chart(self), self))


def _opening(read: Callable[Given, Study]) -> Callable[Given, OpenedStudy]:
    @wraps(read, assigned=("__name__", "__qualname__", "__doc__"))
    def opened(*arguments: Given.args, **keywords: Given.kwargs) -> OpenedStudy:
        study = read(*arguments, **keywords)
        return OpenedStudy(**{field.name: getattr(study, field.name) for field in fields(study)})

    return opened


read = _opening(reader.read)
