"""NPRALS's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary=(
        "For units that are read repeatedly at several stress levels. Stress changes the speed of "
        "the mean path, whose shape is not assumed, and units may differ from it in any smooth way."
    ),
    sections={
        "Model": r"""
Unit $j$ at stress level $i$ follows

$$X_{ij}(t) = \mu(a_i t) + \sum_q \epsilon_{ijq} \, \rho_{iq}(t).$$

The mean path $\mu$ is any smooth curve. The factor $a_i$ is the level's speed, and is 1 for the
fastest level. The $\rho_{iq}$ are the principal components of the level's covariance, and the
$\epsilon_{ijq}$ are the unit's random scores.
""",
        "Estimation": r"""
The levels' averages are pooled at their scaled times and smoothed by local lines, with the
Epanechnikov kernel. Each factor then moves towards the least-squares fit of its level to that
smooth, and the two steps repeat until the factors settle. A window is widened until it holds three
read-outs of one level, and the smooth is joined by straight lines between read-outs.

The fastest level's factor is estimated like the others. This *self-check* should come out near 1.

Least squares of $\log a_i$ on the transformed stresses gives the activation energy and the factor
$a_0$ in use. The mean-path life is the first crossing of $\mu$, divided by $a_0$.

The bandwidth is the one that best predicts each unit from all the others. Units with times of their
own are grouped into common read-outs, and a unit's missing readings are filled in from its own
readings and the trend of the others.
""",
        "Life distribution": r"""
The paper stops at the mean path; this and the intervals are our additions. The smoothed components
that stand out from measurement error give each level's SD between units. These are pooled over
scaled time into $s$. With normal scores, the fraction past the threshold $D$ of a rising path is

$$F(t) = \max_{u \le a_0 t} \Phi\left(\frac{\mu(u) - D}{s(u)}\right).$$

Paths simulated from the components give the same fraction, as long as units that have crossed the
threshold do not come back.
""",
        "Intervals": """
Each bootstrap test draws whole units, with replacement, within each level. The factors, their
regression, the mean path and the SD between units are estimated again. The bandwidth and the
components' shapes stay as fitted.
""",
        "Assumptions and limits": """
- Stress changes speed alone, and neighbouring levels must overlap in degradation.
- No life is given later than the oldest scaled time, or for a threshold deeper than the mean path.
- Units scatter normally about the mean path. Choose the response scale on which they do.
- With few units at a level, percentile intervals are too narrow.
- Censored readings cannot be used.
""",
    },
    sources=(
        "Shiau, J.-J. H. and Lin, H.-H. (1999). Analyzing accelerated degradation data by "
        "nonparametric regression. IEEE Transactions on Reliability 48(2).",
    ),
)
