"""The nonlinear mixed-effects model of Meeker, Escobar and Lu (1998)."""

from dataclasses import dataclass, replace
from functools import partial

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.models.exhibits import Exhibit
from addt_core.models.findings import Notice
from addt_core.models.interface import Fit
from addt_core.models.mixed.methods import METHODS
from addt_core.models.mixed.remaining import remaining_life
from addt_core.models.options import Options
from addt_core.models.paths import SHAPE_CHANGE
from addt_core.models.repeated import suitability
from addt_core.models.repeated.distribution import has_many_effects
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
        remaining = partial(remaining_life, fit)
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
    options = (*OPTIONS[:2], SHAPE_CHANGE, *OPTIONS[2:])
    methods = METHODS
    follows_histories = True
    example = "amplifier"
    warm_up: tuple[Options, ...] = ({"path": "first-order", "serial": "on"},)

    def unsuitable(self, study: Study) -> str | None:
        return suitability.unsuitable(study)

    def fit(self, study: Study, options: Options) -> Fit:
        study, left_out = suitability.without_improving_units(study)
        selection = select(study, options)
        best = selection.best
        close = selection.close_to(best, [*selection.usable, *selection.variants])
        fit, *alternatives = (
            population_fit(study, options, selection, trial, _Likelihood(trial.solution))
            for trial in (best, *(other for other in close if _is_affordable(other, best)))
        )
        return replace(fit, others=tuple(alternatives), notices=(*left_out, *fit.notices))


def _is_affordable(trial: Trial, best: Trial) -> bool:
    """An alternative with many random effects holds up a slider, so it counts only if it has the
    best path: without it, differences at the start would pass for measurement error."""
    same_path = trial.path.name == best.path.name
    return same_path or has_many_effects(best.layout) or not has_many_effects(trial.layout)
