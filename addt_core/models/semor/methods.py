"""SEMOR's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary=(
        "For units that are read repeatedly and follow one path at different speeds. Neither the "
        "path's shape nor the distribution of speeds is assumed."
    ),
    sections={
        "Model": r"""
Reading $j$ of unit $i$ is

$$y_{ij} = \eta(\theta_i \, a_i \, t_{ij}) + \varepsilon_{ij}.$$

The path $\eta$ is a strictly monotone quadratic spline. The *frailty* $\theta_i$ is the unit's
speed, and frailties have mean 1. The acceleration factor $a_i$ of the unit's stress is our
addition: the paper has one condition, where $a_i = 1$.

As an option each unit also has a start of its own, added to $\eta$, as the paper's last section
proposes. Its $\theta_i$ in the reliability below is then the speed that would give it the same
life from the common start, which keeps any tie between start and speed.
""",
        "Estimation": r"""
The spline and the speeds minimise the mean over units of each unit's mean squared residual. The
paper alternates between the two; we move both in each Gauss-Newton step, which is quicker.

Unless you choose, there is one interior knot for every 50 readings, or two for each stress level if
that is more: at most 8, and fewer when units have few read-outs. Knots are evenly spaced over the
range of scaled time. They are graded towards the start when that fits clearly better, as it often
does when stress spreads the units over decades of age.

With stress, a gamma regression of the speeds on the transformed stresses gives the activation
energy. What it leaves over is the frailty.
""",
        "Life": r"""
Let $e$ be the age at which $\eta$ reaches the threshold. The typical unit fails at $e / a$. The $K$
frailties are smoothed with a Gaussian kernel of bandwidth $h$, by default Silverman's, so that

$$R(t) = \frac{\sum_i \left[ \Phi\left(\frac{e/(a t) - \theta_i}{h}\right) -
\Phi\left(\frac{-\theta_i}{h}\right) \right]}{\sum_i \Phi\left(\frac{\theta_i}{h}\right)}.$$

The denominator is $K$ unless the kernels spill below zero.
""",
        "Intervals": """
Each bootstrap test draws frailties from the kernel density and errors from the residuals, which
are first enlarged for the degrees of freedom that the fit used. If the real test took units off at
failure, so does the simulated one. The number and grading of the knots stay as fitted.
""",
        "Assumptions and limits": """
- Units differ in speed alone, or in start too if you say so. A warning appears when they seem to
  differ in depth or at the start.
- Stress changes speed alone, and the frailties have one distribution at every stress.
- A threshold deeper than the fitted path has no life.
- A quantile below about one over the number of units reflects the kernel's tail, not the data.
- Errors are taken to be independent. Censored readings cannot be used.
""",
    },
    sources=(
        "Bhuyan, P. and Sengupta, D. (2016). Estimation of reliability with semi-parametric "
        "frailty modeling of degradation. Technical Report ASU/2016/1, Indian Statistical "
        "Institute, Kolkata.",
    ),
)
