"""The mixed model's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="Every unit follows the same kind of path, with parameters of its own. The spread of "
    "those parameters gives the spread of lives, even at levels where no unit has failed.",
    sections={
        "Model": r"""
Reading $j$ of unit $i$, on the chosen response scale, is

$$y_{ij} = D(\mathrm{AF}_i\, t_{ij};\ \beta_i) + \varepsilon_{ij}, \qquad
\beta_i \sim N(\mu, \Sigma), \qquad \varepsilon_{ij} \sim N(0, \sigma^2).$$

$D$ is the path, and AF the acceleration factor of the unit's stress. Rates and plateaus enter
$\beta$ as logs, so they keep their sign. A parameter that does not vary has no row in $\Sigma$.
""",
        "Assumptions": """
- The path's formula holds up to the threshold, and the stress relation down to the use condition.
- The units are a random sample, their parameters are jointly normal, and all share one activation
  energy.
- A unit fails when its smooth path, without the error of a reading, crosses the threshold.
""",
        "Fitting": r"""
The likelihood has an integral for each unit. Lindstrom and Bates's method replaces each path by its
tangent at the unit's current parameters, fits that linear mixed model by maximum likelihood, and
repeats until nothing moves. Starting values come from one path through the batch means.

Each path sets out with its usual random effects. AIC may drop one, or add one if the gain is clear,
and a correlation on its boundary is set to zero. A clear gain also lets the plateau or the shape
follow stress. Unless you name the path, each is fitted and the lowest AIC wins, with safeguards:

- A path must converge, and its parameters must have relative standard errors under a half.
- If the errors are serially correlated, the AIC is that of the likelihood which allows for it.
- A path gives way to a sound one that fits nearly as well if its plateau or start trends with
  stress, or if a typical unit went less than half way to its plateau.
""",
        "Life": r"""
The fraction failed is $F(t) = P\{D(\mathrm{AF}\, t;\ \beta) \text{ is past the threshold}\}$. If
only the rate varies, life is lognormal (for Paris's law, its reciprocal is normal). A second random
effect is integrated numerically, and further ones by seeded quasi-Monte Carlo. When some units
level off short of the threshold, $F$ never reaches one.
""",
        "Intervals": r"""
Each bootstrap replicate draws new units from the fitted population, reads them on the test's own
schedule, stops them as the test did, and refits the same path. Bands are pointwise.
Calibrated intervals, the default, also draw the units' covariance, the path and its random
effects, and take each replicate's error off the estimate.

Errors along a unit are tested against a first-order autoregression from one reading to the next, by
likelihood ratio. If it is found, the estimates stay as they are and the replicates draw their
errors from it.

A tested unit's remaining life comes from the distribution of its parameters given its own readings,
with the uncertainty of the common parameters and of the autoregression.
""",
    },
    sources=(
        "Meeker, W. Q., Escobar, L. A. and Lu, C. J. (1998). Accelerated degradation tests: "
        "modeling and analysis. Technometrics 40, 89-99.",
        "Lindstrom, M. J. and Bates, D. M. (1990). Nonlinear mixed effects models for repeated "
        "measures data. Biometrics 46, 673-687.",
    ),
)
