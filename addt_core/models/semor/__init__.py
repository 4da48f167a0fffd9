"""SEMOR (Bhuyan and Sengupta): one monotone path, which each unit follows at its own speed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.interface import MethodsEntry
from addt_core.models.options import BANDWIDTH, EA, KNOTS, RESPONSE_SCALE, Option, Options
from addt_core.models.paths import RANDOM, varying
from addt_core.models.scales import scale_for
from addt_core.models.semor.checks import notices_of
from addt_core.models.semor.estimation import DEGREE, Stressing, UnitPaths, search, slopes_of
from addt_core.models.semor.fit import SemorFit, summarise
from addt_core.models.semor.methods import METHODS
from addt_core.models.semor.retiming import Retiming
from addt_core.models.semor.starts import with_starts
from addt_core.models.time_scaling.screening import name_units, screen, unsuitable

_ROWS_PER_KNOT = 50
_MOST_AUTOMATIC_KNOTS = 8

FRAILTY_BANDWIDTH = replace(
    BANDWIDTH,
    label="Frailty bandwidth",
    help="How much the units' speeds are smoothed, as a share of the mean speed.",
    maximum=100,
)
OWN_START = replace(
    RANDOM, help="Units always differ in speed. With start, each has its own initial value too."
)


@dataclass(frozen=True)
class Semor:
    name: str = "semor"
    title: str = "SEMOR"
    options: Sequence[Option] = (RESPONSE_SCALE, KNOTS, FRAILTY_BANDWIDTH, OWN_START, EA)
    methods: MethodsEntry = METHODS
    example: str = "crack"
    warm_up: Sequence[Options] = ({"response_scale": "log"},)
    follows_histories: bool = True

    def unsuitable(self, study: Study) -> str | None:
        return unsuitable(study, self.title)

    def fit(self, study: Study, options: Options) -> SemorFit:
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"])
        screened = screen(study, scale, acceleration, contrary=False)
        used = screened.study
        most = _most_knots(used)
        interior = _knot_count(options["knots"], used, most)
        paths = UnitPaths(used.time, screened.damage, used.unit_starts)
        own_starts = _has_own_starts(options["random"], used)
        stressing = Stressing.of(used, acceleration)
        if used.histories:
            solution, slopes = Retiming(paths, acceleration.clock(used), stressing).search(interior)
        else:
            solution = search(paths, interior, accelerated=len(used.conditions) > 1)
            solution = with_starts(paths, solution) if own_starts else solution
            slopes = slopes_of(solution.rates, stressing)
        estimate, frailties = summarise(paths, solution, slopes, stressing, options["bandwidth"])
        spacing = ", closer at early ages" if solution.power < 1 else ""
        fit = SemorFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=estimate,
            description=(
                f"One monotone quadratic spline with {interior} interior "
                f"knot{'' if interior == 1 else 's'}{spacing}, which each of {used.units} units "
                f"follows at its own speed{' and from its own start' * own_starts}."
            ),
            screened=screened,
            solution=solution,
            stressing=stressing,
            frailties=frailties,
            bandwidth=options["bandwidth"],
            most_knots=most,
        )
        taken = {"knots": interior, "bandwidth": float(fit.own.bandwidth[0]), "random": ("rate",)}
        return replace(
            fit,
            chosen={name: value for name, value in taken.items() if options[name] is None},
            notices=(
                *acceleration.notices,
                *screened.notices,
                *notices_of(fit),
                *_passed_over(options["random"]),
            ),
        )


def _has_own_starts(random: Sequence[str] | None, study: Study) -> bool:
    names = varying(random) or ()
    if "start" in names and study.histories:
        raise OptionError(
            "SEMOR cannot give each unit its own start (--random start) when stress changes in the "
            "test. Leave the option out, or use the mixed model."
        )
    if "start" in names and (unread := study.time[study.unit_starts[:-1]] > 0).any():
        raise OptionError(
            "A start of each unit's own (--random start) needs its reading at time zero, or it "
            f"cannot be told from the speed. There is none for {name_units(study, unread)}. Leave "
            "the option out, or use the mixed model."
        )
    return "start" in names


def _passed_over(random: Sequence[str] | None) -> list[Notice]:
    """In a comparison, the names may be meant for another model's path."""
    if not (others := set(varying(random) or ()) - {"start", "rate"}):
        return []
    message = (
        f"SEMOR's path has no {in_words(sorted(others), 'or')} to vary between units, so that is "
        "passed over. Only the start can vary, beside the speed (--random start)."
    )
    return [Notice("random-passed-over", message)]


def _most_knots(study: Study) -> int:
    """Each coefficient needs two readings, besides the one that sets each unit's speed."""
    spare = int((study.time > 0).sum()) - study.units
    if spare < DEGREE + 1:
        raise FitError(
            "There are too few aged readings to find both the path and each unit's speed. Add "
            "read-outs or units, or assume a shape with the mixed model."
        )
    return max(spare // 2 - DEGREE - 1, 0)


def _knot_count(asked: int | None, study: Study, most: int) -> int:
    if asked is None:
        # Each further level shows another stretch of the path, but few read-outs show little.
        levels = len(study.tested)
        wanted = max(len(study) // _ROWS_PER_KNOT, 2 * levels)
        return min(wanted, len(study) // study.units + levels - 2, _MOST_AUTOMATIC_KNOTS, most)
    if asked > most:
        raise OptionError(
            f"These readings cannot determine {asked} knots as well as each unit's speed. Choose "
            f"at most {most} (--knots)."
        )
    return asked
