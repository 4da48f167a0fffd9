"""The model's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

_MODEL = r"""
Each specimen is read once. On the chosen response scale, specimen $k$ of batch $j$ gives

$$y_{jk} = D\big(\mathrm{AF}_j \, t_j\big) + \tau u_j + s\, e_{jk}.$$

$D$ is the path. Stress speeds up time by the factor $\mathrm{AF}$, whose logarithm is linear in
each transformed stress; for temperature, $\ln \mathrm{AF} = -11605\,E_a / T$ plus a constant, with
$T$ in kelvin. A batch is the specimens pulled from one condition at one time, and shares the
standard normal $u_j$. The specimen's own error $e_{jk}$ is normal, logistic or smallest extreme
value. On a log scale these make the response lognormal, log-logistic or Weibull.

Specimens may also differ in speed: $t_j$ is then multiplied by the specimen's own
$e^{\omega z_{jk}}$, with $z_{jk}$ standard normal. That is taken when it lowers the AIC by 4.
"""

_PATHS = r"""
With $x$ for rate $\times$ time (or its square root), the response moves from its start $y_0$ by:

| Path | Change | Suits |
|---|---|---|
| Linear | $x$ | Steady wear; exponential decay on a log scale; diffusion on root time |
| Power | $r\,t^k$ | Change that slows or quickens, with no limit |
| First-order | $A\,(1 - e^{-x})$ | A reaction that uses up one ingredient |
| Second-order | $A\,x / (1 + x)$ | A slower approach to a plateau |
| Log-logistic | $y = y_0 / (1 + x^\gamma)$ | Strength that decays towards zero |
| Gompertz | $A\,(e^{-b e^{-x}} - e^{-b}) / (1 - e^{-b})$ | An induction period, then a plateau |
| Paris law | $dy/dx = \pm y^{1 + p}$ | Crack growth; reactions of any order |
| Two reactions | $A_1 (1 - e^{-x_1}) + A_2 (1 - e^{-x_2})$ | Two activation energies |

Unless a path is named, all are fitted, and the lowest AIC wins among those that the data identify.
The plateau $A$, or the power of time, may also follow stress, as $A \,\mathrm{AF}^g$ or a close
relative. That is taken when it lowers the AIC by 4, and calibrated intervals allow for both kinds.
"""

_ESTIMATION = r"""
The likelihood is maximised by Newton's method, from starting values found in the data. A censored
reading contributes the probability of lying beyond its limit. The batch effect is integrated out:
exactly for normal, uncensored readings, and otherwise by adaptive quadrature. Left to itself, the
fit keeps a batch effect when a likelihood-ratio test finds one at the 5% level.

Standard errors come from the observed information. Intervals come from a parametric bootstrap: new
batches and specimens are drawn from the fit, censored as the test was, and refitted on the same
path.
"""

_LIFE = r"""
The fraction failed by time $t$ is the fraction of specimens, over all batches, whose response is
then past the threshold. With normal scatter of total standard deviation $\sigma$, and a response
that falls to the threshold $y_f$,

$$F(t) = \Phi\left(\frac{y_f - D(\mathrm{AF}\,t)}{\sigma}\right).$$

Some specimens may so count as failed when new, and with a plateau some may never fail.
"""

_LIMITS = """
- Each stress's relation, such as the Arrhenius line, holds from the test down to the use condition.
- The path's shape is assumed, also beyond the deepest reading. Paths that fit equally well can give
  very different lives, and only calibrated intervals allow for the choice among them.
- Apart from the specimens' speeds, the scatter is the same at every age, on the chosen scale. All
  of it counts as real variation, so measurement error shortens the early quantiles of life.
- A shape that follows stress is assumed to keep its trend down to the use condition.
- No life is given when the data do not identify the path, such as a plateau that they never near.
"""

METHODS = MethodsEntry(
    summary="A physical path through a destructive test, by maximum likelihood, with censored "
    "readings, batch effects and several stresses.",
    sections={
        "Model": _MODEL.strip(),
        "Paths": _PATHS.strip(),
        "Estimation": _ESTIMATION.strip(),
        "Life": _LIFE.strip(),
        "Assumptions and limits": _LIMITS.strip(),
    },
    sources=(
        "Xie, King, Hong and Yang. Semi-parametric models for accelerated destructive degradation "
        "test data analysis. Equations 13 to 16.",
        "Meeker, Escobar and Lu (1998). Accelerated degradation tests: modeling and analysis. "
        "Sections 2 and 4.",
    ),
)
