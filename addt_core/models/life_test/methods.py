"""The life test's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="An ordinary accelerated life test on the times at which units crossed the threshold. "
    "It assumes no path, but learns little from a unit that has not failed.",
    sections={
        "Model": r"""
A unit's life $T$ is its first crossing, on a straight line between two readings. A unit that
has not crossed is censored at its last reading. One that was already past at its first read-out is
known only to have failed before it. A line is drawn from time zero only if at most a tenth of a
condition's units need one, and it crosses in the later half. Then

$$\ln T = \mu - \ln \mathrm{AF} + \sigma Z,$$

where AF is the acceleration factor of the unit's stress. $Z$ is normal for a lognormal life, and
has the smallest extreme value distribution for a Weibull life with shape $1/\sigma$. The fit is by
maximum likelihood.
""",
        "Assumptions": r"""
- Stress scales every life by one factor, so $\sigma$ is the same at all levels.
- Read-outs are close and quiet enough that an interpolated crossing is the true one.

The first is tested by the likelihood ratio against a separate distribution for each level. A level
with fewer than two failures counts one parameter there.
""",
        "Pseudo failure times": """
As an option, each unit's life is where its own fitted path crosses, however far beyond its readings
that is. These are treated as exact, so the intervals are too narrow when they are far extrapolated.
""",
        "Intervals": r"""
Each bootstrap replicate draws a life for every unit, censors it at the first and last read-outs
that were planned for that unit, and refits. Calibrated intervals instead draw the parameters in
proportion to their likelihood over $\sigma$. Without censoring that gives the exact intervals.
""",
    },
    sources=(
        "Meeker, W. Q., Escobar, L. A. and Lu, C. J. (1998). Accelerated degradation tests: "
        "modeling and analysis. Technometrics 40, 89-99, section 8.",
    ),
)
