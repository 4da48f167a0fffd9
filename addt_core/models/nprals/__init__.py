"""NPRALS (Shiau and Lin): a smooth mean path, which each stress level follows at its own speed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.data.study import Study
from addt_core.errors import FitError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.interface import MethodsEntry
from addt_core.models.nprals.alignment import align, cells_of, cross_validation, rough_factors
from addt_core.models.nprals.checks import notices_of
from addt_core.models.nprals.estimation import LevelTables, components_of
from addt_core.models.nprals.fit import NpralsFit
from addt_core.models.nprals.methods import METHODS
from addt_core.models.options import BANDWIDTH, EA, RESPONSE_SCALE, Option, Options
from addt_core.models.scales import scale_for
from addt_core.models.time_scaling.readouts import pooled_noise
from addt_core.models.time_scaling.screening import screen, unsuitable

PATH_BANDWIDTH = replace(
    BANDWIDTH,
    help="Half the smoothing window, in the time of the fastest level. Wider is smoother.",
)

_NO_PEERS = (
    "NPRALS compares units within a stress level, and no level has two units that it can use. "
    "Use the semor or mixed model."
)


@dataclass(frozen=True)
class Nprals:
    name: str = "nprals"
    title: str = "NPRALS"
    options: Sequence[Option] = (RESPONSE_SCALE, PATH_BANDWIDTH, EA)
    methods: MethodsEntry = METHODS
    example: str = "led"
    warm_up: Sequence[Options] = ({},)

    def unsuitable(self, study: Study) -> str | None:
        reason = unsuitable(study, self.title)
        return reason or (_NO_PEERS if study.units == len(study.conditions) else None)

    def fit(self, study: Study, options: Options) -> NpralsFit:
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"])
        screened = screen(study, scale, acceleration, contrary=True)
        used, levels = screened.study, screened.levels
        if used.units == len(levels):
            raise FitError(_NO_PEERS)
        cells = cells_of(levels)
        rough = rough_factors(cells)
        automatic = options["bandwidth"] is None
        if automatic:
            alignment = cross_validation(cells, rough)[2]
        else:
            alignment = align(cells, cells.means, rough, int(rough.argmax()), options["bandwidth"])
        if alignment is None:
            raise FitError(
                "The stress levels do not settle on one curve at any bandwidth, so stress seems "
                "to do more than speed up time. Assume a shape with the mixed model."
            )
        sample = LevelTables(
            levels=levels,
            cells=cells,
            components=components_of(cells, alignment, pooled_noise(levels)),
            covariates=acceleration.covariates(used.conditions),
            offset=acceleration.offset(used.conditions),
        )
        once = [np.ones(level.units) for level in levels]
        width = study.time_quantity.with_unit(f"{float(f'{alignment.bandwidth:.3g}'):,g}")
        pace = f", which each of {len(levels)} levels follows at its own speed"
        fit = NpralsFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=sample.draw(alignment, once, resampled=False),
            description=(
                f"A local linear smooth of the mean path, with bandwidth {width}"
                f"{pace if len(levels) > 1 else ''}."
            ),
            chosen={"bandwidth": float(alignment.bandwidth)} if automatic else {},
            screened=screened,
            sample=sample,
            alignment=alignment,
            rough=rough,
        )
        return replace(fit, notices=(*acceleration.notices, *screened.notices, *notices_of(fit)))
