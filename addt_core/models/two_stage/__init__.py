"""The two-stage estimator of Lu and Meeker (1993), extended to accelerated tests."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models.exhibits import Exhibit
from addt_core.models.findings import Notice
from addt_core.models.interface import Fit
from addt_core.models.options import Options
from addt_core.models.paths import PATHS
from addt_core.models.repeated import suitability
from addt_core.models.repeated.exhibits import exhibits_of, units_table
from addt_core.models.repeated.layout import Layout, Schedule
from addt_core.models.repeated.population import PopulationFit, population_fit
from addt_core.models.repeated.selection import OPTIONS, MixedChoice, Trial, select
from addt_core.models.two_stage.methods import METHODS
from addt_core.models.two_stage.stages import Stages, two_stages

_UNITS_CAPTION = (
    "Each unit's parameters, by least squares on its own readings. A unit whose readings do not "
    "determine them is left out of the pooled estimates."
)


@dataclass(frozen=True, eq=False)
class _TwoStages:
    name = "two stages"
    has_likelihood = False

    layout: Layout
    typical: Floats
    stages: Stages

    @property
    def draw(self) -> Floats:
        return self.stages.draw

    @property
    def thetas(self) -> Floats:
        return np.where(self.stages.kept[:, None], self.stages.fits.thetas, np.nan)

    def notices(self, study: Study) -> list[Notice]:
        kept = self.stages.kept
        if kept.all():
            return []
        levels = study.level[study.unit_starts[:-1]]
        lost = [study.describe_level(i) for i in np.setdiff1d(levels, levels[kept])]
        message = (
            f"Left out, as their own readings do not determine the {self.layout.curve.title}: "
            f"{suitability.name_units(study, np.flatnonzero(~kept))}. "
            + (f"That is every unit at {' and at '.join(lost)}. " if lost else "")
            + "The estimates rest on the rest, and may be biased. The mixed model uses every unit."
        )
        return [Notice("units-left-out", message)]

    def exhibits(self, fit: PopulationFit) -> list[Exhibit]:
        units = partial(units_table, fit, _UNITS_CAPTION)
        return [*exhibits_of(fit), Exhibit("unit-fits", "Unit fits", units, "table")]

    def refit(self, schedule: Schedule, damage: Floats, effects: Floats) -> Floats:
        return two_stages(self.layout, schedule, damage, self.typical).draw


class TwoStage:
    name = "two-stage"
    title = "Two-stage"
    options = OPTIONS
    methods = METHODS
    follows_histories = True
    example = "amplifier"
    warm_up: tuple[Options, ...] = ({"path": "first-order", "serial": "on"},)

    def unsuitable(self, study: Study) -> str | None:
        return suitability.unsuitable(study)

    def fit(self, study: Study, options: Options) -> Fit:
        """The mixed model chooses the path and gives starting values."""
        if options["path"] and not PATHS[options["path"]].scales_time:
            raise OptionError(
                f"One unit at one stress cannot determine the {options['path']} path, so it cannot "
                "be fitted in two stages. Choose the mixed model, or another path (--path)."
            )
        study, left_out = suitability.without_improving_units(study)
        selection = select(study, options, alone=True)
        reasons = []
        for trial in selection.usable:
            try:
                fit = _fit(study, options, selection, trial)
            except FitError as error:
                doubts = [notice.message for notice in trial.notices(stated=True)]
                reasons.append(" ".join([*doubts, f"With the {trial.curve.title}, {error}."]))
                continue
            # If the start may vary too, differences at the start must not pass for scatter.
            others = []
            for variant in selection.close_to(trial, selection.variants):
                if variant.path is trial.path:
                    with suppress(FitError):
                        others.append(_fit(study, options, selection, variant))
            return replace(fit, others=tuple(others), notices=(*left_out, *fit.notices))
        raise FitError(
            f"{reasons[0]} Choose the mixed model, which pools the units, or another path (--path)."
        )


def _fit(study: Study, options: Options, selection: MixedChoice, trial: Trial) -> PopulationFit:
    start = trial.solution
    stages = two_stages(trial.layout, start.schedule, start.damage, start.draw)
    estimator = _TwoStages(trial.layout, start.draw, stages)
    return population_fit(study, options, selection, trial, estimator)
