"""The nonlinear mixed-effects model of Meeker, Escobar and Lu (1998)."""

from dataclasses import dataclass, replace
from functools import partial

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.averaging import CLOSE_AIC
from addt_core.models.exhibits import Exhibit
from addt_core.models.findings import Notice
from addt_core.models.interface import Fit
from addt_core.models.mixed.methods import METHODS
from addt_core.models.mixed.remaining import remaining_table
from addt_core.models.options import Options
from addt_core.models.repeated import suitability
from addt_core.models.repeated.distribution import is_slow
from addt_core.models.repeated.exhibits import exhibits_of, units_table
from addt_core.models.repeated.layout import Schedule
from addt_core.models.repeated.likelihood import MixedSolution, refit
from addt_core.models.repeated.population import PopulationFit, population_fit
from addt_core.models.repeated.selection import OPTIONS, Trial, select

_UNITS_CAPTION = (
    "Each unit's likeliest parameters, given its readings and the population. A unit whose "
    "readings say little is drawn towards the mean."
)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    name = "approximate maximum likelihood"
    has_likelihood = True

    solution: MixedSolution

    @property
    def draw(self) -> Floats:
        return self.solution.draw

    @property
    def thetas(self) -> Floats:
        return self.solution.thetas

    def notices(self, study: Study) -> list[Notice]:
        return []

    def exhibits(self, fit: PopulationFit) -> list[Exhibit]:
        units = partial(units_table, fit, _UNITS_CAPTION)
        remaining = partial(remaining_table, fit)
        return [
            *exhibits_of(fit),
            Exhibit("unit-fits", "Unit parameters", units, "table"),
            Exhibit("remaining-life", "Remaining life", remaining, "table", follows_question=True),
        ]

    def refit(self, schedule: Schedule, damage: Floats, effects: Floats) -> Floats:
        return refit(self.solution, schedule, damage, effects)


class Mixed:
    name = "mixed"
    title = "Mixed effects"
    options = OPTIONS
    methods = METHODS
    example = "amplifier"
    warm_up: tuple[Options, ...] = ({"path": "first-order", "serial": "on"},)

    def unsuitable(self, study: Study) -> str | None:
        return suitability.unsuitable(study)

    def fit(self, study: Study, options: Options) -> Fit:
        selection = select(study, options)
        best, *others = selection.usable
        others += selection.variants
        fit, *alternatives = (
            population_fit(study, options, selection, trial, _Likelihood(trial.solution))
            for trial in (best, *(other for other in others if _is_alternative(other, best)))
        )
        return replace(fit, others=tuple(alternatives))


def _is_alternative(trial: Trial, best: Trial) -> bool:
    """Whether calibrated intervals allow for this trial too.

    A slow one holds up a slider, so it counts only if it is the best path with a varying start:
    without it, differences at the start would pass for measurement error.
    """
    return (
        trial.aic < best.aic + CLOSE_AIC
        and trial.grade == best.grade
        and trial.drawback in (None, best.drawback)
        and trial.path.scales_time
        and best.path.scales_time
        and (trial.path is best.path or is_slow(best.layout) or not is_slow(trial.layout))
    )
