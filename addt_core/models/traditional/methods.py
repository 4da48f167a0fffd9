"""The traditional method's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="For destructive tests. Finds when each oven reached the threshold, then fits a line.",
    sections={
        "Model": r"""
**Step one.** Each oven's batch means, with the mean at time zero added, get a cubic in time: a
quadratic when there are three points, and a line when there are two. The oven's *end-point time*
$t_i$ is the polynomial's first crossing of the threshold, within the time tested.

**Step two.** Ordinary least squares fits

$$\log_{10} t_i = a + \frac{b}{T_i + 273.15}, \qquad E_a = \frac{b \ln 10}{11605}$$

The thermal index is the temperature at which this line gives the stated life.
""",
        "Assumptions": """
- A cubic follows each oven's path near the threshold. Look at *Degradation paths*.
- The Arrhenius relation holds from the ovens down to the use temperature.
- Every end-point time counts equally, however well it is known.
""",
        "Intervals": """
Specimens are resampled within each batch, and each batch also gets a normal error of its own. Its
variance is what the polynomials miss beyond replicate error. That rests on few degrees of freedom,
so it is drawn afresh in each replicate. Both steps are then redone, from the resampled mean at
time zero.
""",
        "Limits": """
- An oven that does not reach the threshold is left out, and named.
- There is no life distribution, so there are no quantiles or fractions failed.
- It takes one varying stress, and no censored readings.
- This is the customary calculation. No compliance with a standard is claimed.
""",
    },
    sources=("Hong et al. (2016). The R package ADDT, whose least-squares method this follows.",),
)
