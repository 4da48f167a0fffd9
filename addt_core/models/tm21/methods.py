"""The lumen procedure's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="For LEDs, singly or as means. Projects lumen maintenance by the steps of IES TM-21.",
    sections={
        "Model": r"""
Each LED's flux is divided by its own at time zero, and the survivors are averaged. Least squares
on the log of that average fits

$$\Phi(t) = B \, e^{-\alpha t}, \qquad L_p = \frac{\ln (B / p)}{\alpha}$$

The test must last 6,000 h. Up to 10,000 h its last 5,000 h are fitted, and nothing before 1,000 h.
Of a longer test the last half is fitted. Read-outs may be 48 h off their nominal times. A decay
under $2 \times 10^{-6}$ per hour is raised to that, through the last reading.
""",
        "Reporting": r"""
At most 6 times the test's duration is reported with 20 LEDs or more, 5.5 times with 10 to 19, and
nothing with fewer.

Between two tested temperatures, $\ln \alpha$ is linear in $1/T$ and $B$ is linear in $T$. The
smaller limit applies. Below the coolest test that one stands in, and above the hottest there is no
answer. Drive currents are never pooled.
""",
        "Assumptions": """
- The decay is exponential from the fitted read-outs on.
- Only fading counts. LEDs that fail outright, or shift in colour, are not in the result.
""",
        "Limits": """
- The standard's text was not available, so **no compliance is claimed**. Every rule here is
  second-hand: from the calculator below, and an excerpt of the 2011 edition's Addendum B.
- The result concerns the average LED, and has no interval. Given single LEDs, a model's life and
  interval are shown beside it.
""",
    },
    sources=("Tan (2022). The TM-21-21 calculator of Pacific Northwest National Laboratory.",),
)
