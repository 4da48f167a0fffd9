"""All the charts and tables of a comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from addt_core.analysis.comparison import forests, overlays
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.variations import changes_for
from addt_core.models.exhibits import Chart, Table
from addt_core.present.comparison import tables
from addt_core.present.comparison.procedures import procedures_table


@dataclass(frozen=True)
class ComparisonPanel:
    """As an Exhibit, but of a whole comparison. `make` gives None when it does not apply."""

    title: str
    make: Callable[[], Chart | Table | None]
    kind: Literal["chart", "table"] = "chart"


def panels_of(comparison: Comparison) -> dict[str, ComparisonPanel]:
    """By key, in the order of the page. The charts need no study to be drawn."""

    def chart(title: str, make: Callable[..., Chart | None], *more: str) -> ComparisonPanel:
        return ComparisonPanel(title, partial(_made, make, comparison, *more))

    def table(title: str, make: Callable[[Comparison], Table | None]) -> ComparisonPanel:
        return ComparisonPanel(title, partial(_made, make, comparison), "table")

    study = comparison.study
    varied = [s for i, s in enumerate(study.stresses) if len(set(study.tested[:, i])) > 1]
    heated = any(stress.relation == "arrhenius" for stress in varied)
    mildest = "coolest oven" if heated else "lowest stress"
    panels = {
        "life": chart("Life by each model", forests.life_forest),
        "use-paths": chart("Paths in use", overlays.use_paths),
        "lives": table("The answers", tables.lives_table),
        "procedures": table("Procedures, which answer another question", procedures_table),
        "ratio": chart("Ratio of lives", forests.ratio_forest),
        "ratios": table("The two studies", tables.ratios_table),
        "ea": chart("Activation energy by each model", forests.ea_forest),
        "distributions": chart("Life distributions", overlays.life_distributions),
        "fit": table("How well each model fits and predicts", tables.fit_table),
        "paths": chart("Paths through the readings", overlays.fitted_paths),
        "choices": chart("Life under other choices", forests.variations_forest),
        "variations": table("Other choices", tables.variations_table),
        "mildest": chart(f"Back-test: without the {mildest}", overlays.back_test_chart, "mildest"),
        "latest": chart(
            "Back-test: without the last read-outs", overlays.back_test_chart, "latest"
        ),
        "back-tests": table("Back-tests", tables.back_tests_table),
    }
    if not comparison.entries:
        return {"procedures": panels["procedures"]}
    applies = {
        "ea": heated,
        "mildest": bool(varied) and study.has_ovens,
        "procedures": bool(comparison.procedures),
    }
    applies |= dict.fromkeys(("ratio", "ratios"), comparison.against is not None)
    others = any(any(changes_for(study, entry, comparison.request)) for entry in comparison.entries)
    applies |= dict.fromkeys(("choices", "variations"), others)
    return {key: panel for key, panel in panels.items() if applies.get(key, True)}


def _made(
    make: Callable[..., Chart | Table | None], comparison: Comparison, *more: str
) -> Chart | Table | None:
    made = make(comparison, *more)
    return made and made.in_unit(comparison.shown)
