"""The library of degradation paths, for destructive and repeated tests alike.

A model lists PATH, TIME_SCALE and START among its options, and then:

    curve = curve_for(study, scale, "first-order", time_scale, start)  # raises OptionError
    time, damage = curve.scaled_time(study.time), curve.scaled(scale.damage(study.response))
    theta, slopes = curve.split(pooled_fits(curve, study, acceleration)[0])  # starting values

Its kernels take `curve.form`, and call `path_terms`, `path_value`, `path_gradient` and `path_time`
of `kernels.paths` with scaled times and damage. `theta` always has the start first; when the start
is fixed, `curve.free[0]` is false. Its entries are unconstrained, so they may be given normal
random effects; `curve.names` names them. Stress never enters theta: it multiplies time, through
the `log_factor` of `Acceleration`. A log-likelihood of scaled damage becomes that of the
transformed response on subtracting log(curve.size) for each exact reading.

For stacks of theta, `curve.damage_at` and `curve.time_to` work in the file's time and in damage.
`curve.in_file_units`, `curve.parameters` and `curve.formula` report a fit. Stress only speeds up
time when `curve.path.scales_time`; otherwise a fit cannot be a `ScaledFit`.

`choice` picks among fitted paths. CONTRIBUTING.md says how to add one.
"""

from addt_core.models.paths.catalogue import PATHS, Path, PathParameter
from addt_core.models.paths.curve import (
    PATH,
    RANDOM,
    SHAPE_CHANGE,
    START,
    TIME_SCALE,
    Curve,
    curve_for,
    pooled_fits,
    varying,
)

__all__ = [
    "PATH",
    "PATHS",
    "RANDOM",
    "SHAPE_CHANGE",
    "START",
    "TIME_SCALE",
    "Curve",
    "Path",
    "PathParameter",
    "curve_for",
    "pooled_fits",
    "varying",
]
