"""The spline's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="For destructive tests. The data choose the path's shape; it only has to go one way.",
    sections={
        "Model": r"""
A specimen aged for time $t$ at temperature $T$ reads, on the chosen response scale,

$$y = g\left(t \, e^{E_a (x - x_{\max})}\right) + \varepsilon,
\qquad x = -\frac{11605}{T + 273.15}$$

where $g$ is a B-spline whose coefficients are held in order, so that it is monotone. Errors are
normal with standard deviation $\sigma$. Specimens pulled from one oven at one time form a batch,
and may share a correlation $\rho$. All readings at time zero are one batch.
""",
        "Assumptions": """
- Heat speeds up one mechanism and leaves the path's shape alone.
  The Fit page's *All data on one curve* shows whether it does.
- The Arrhenius relation holds from the ovens down to the use temperature.
  No data from the test can confirm that.
- The scatter is normal and even on the chosen response scale.
  Low quantiles depend strongly on that.
""",
        "Fitting": r"""
For each $E_a$, the coefficients come from constrained least squares, and $\sigma$ and $\rho$ from
restricted maximum likelihood. The profile in $E_a$ is scanned, and its highest peaks are refined.
A replicate's scan starts at the estimate, and stops where the log-likelihood has fallen by 15.

Degrees 1 to 4 with 1 to 5 knots, at quantiles of scaled time, are compared by AIC. Knots are then
deleted one at a time while AIC falls. $\rho$ is kept when its likelihood-ratio test
gives $p < 0.05$.
""",
        "Life": r"""
The mean-path life is when $g$ reaches the threshold $D$. For a falling response, the
fraction failed is

$$F(t) = \Phi\left(\frac{D - g}{\sigma}\right)$$

The paper's intervals use a residual bootstrap. Batch effects and errors are rescaled to their
estimated variances and resampled, and the chosen spline is fitted again. Calibrated intervals, the
default, also draw the variances and the choice of spline.
""",
        "Limits": """
- The path says nothing past the deepest degradation that was fitted.
  Such a life is *beyond the data*.
- It takes one varying stress, and no censored readings.
""",
    },
    sources=(
        "Xie, King, Hong & Yang (2018). Semiparametric models for accelerated destructive "
        "degradation test data analysis. Technometrics 60(2).",
    ),
)
