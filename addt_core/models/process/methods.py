"""The process model's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="Damage builds up in random steps, as wear, drift and corrosion often do. A unit's "
    "past luck stays with it, and it fails when it first touches the threshold.",
    sections={
        "Model": r"""
A unit's clock is $L = (\mathrm{AF}\, t)^q$, where AF is the acceleration factor of its stress. If
the stress changes, the ages are added first. Over a stretch $h$ of that clock the unit degrades by
an increment $y$, independent of its earlier ones, with mean $m h$ and variance $s^2 h$:

- **Wiener:** $y$ is normal, so it may be negative. Between units, $m$ is normal.
- **Gamma:** $y$ has shape $a h$ and rate $b$, with $m = a/b$. Between units, $b$ is gamma.
- **Inverse Gaussian:** $y$ has shape $\lambda h^2$, with $\lambda = m^3/s^2$. Between units, $1/m$
  is normal and above zero.

The coefficient of variation between units is $c$, and the typical unit has the mean of what varies.
A Wiener process may also be read with a normal error of SD $\sigma$.
""",
        "Assumptions": """
- The mean path is a power of time up to the threshold. It never levels off.
- Stress speeds up the whole clock, the wandering as much as the drift.
- The units are a random sample, and their starts are normal.
- A unit fails when its true path, without the error of a reading, first reaches the threshold.
""",
        "Fitting": r"""
The likelihood is that of the increments, given each unit's first reading, and has a closed form. So
its AIC compares only with that of other processes. A missing read-out lengthens $h$. Whatever is
left open, of the process, the power, the variation and the reading error, is chosen by AIC.

No step is dropped. One that goes backwards leaves only the Wiener process. For the other two, a
step of zero counts as one below half of the smallest step that was recorded.

Given its unit's earlier readings, each increment has a normal score. The scores are checked for a
trend with age, for their distribution, for independence, and for equal scatter at every condition.
""",
        "Life": r"""
With $D$ the distance to the threshold, the Wiener process with units alike has

$$F(t) = \Phi\left(\frac{mL - D}{s\sqrt{L}}\right) + e^{2mD/s^2}\,
\Phi\left(-\frac{mL + D}{s\sqrt{L}}\right),$$

whose second term counts the paths that crossed and came back. The other two only rise, so $F(t)$ is
the chance that the increment over $L$ exceeds $D$. Each is averaged over the rates in closed form,
and over the starts by quadrature. A Wiener unit with a negative rate may never fail.

A tested unit's remaining life is the same first passage, from where it is now and with its rate as
its own readings show it.
""",
        "Intervals": r"""
Each bootstrap replicate draws new paths from the fit, reads them on the test's own schedule, stops
them as the test did, and refits the same form. Calibrated intervals, the default, also draw the
form by its likelihood and the variation between units from its confidence distribution, and take
each replicate's error off the estimate.
""",
    },
    sources=(
        "These are the field's standard processes, and no one paper is followed. With units alike, "
        "the Wiener and gamma fits agree with those of D. Knife's SurPyval, version 0.32.",
    ),
)
