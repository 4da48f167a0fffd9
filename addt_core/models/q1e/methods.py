"""The shelf-life procedure's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="For lots stored at one condition. Gives the shelf life by the steps of ICH Q1E.",
    sections={
        "Model": r"""
Each lot $i$ follows a straight line on the measured scale, with independent normal errors:

$$y = a_i + b_i t + \varepsilon$$

Slopes are tested first, and kept apart at $p < 0.25$. If they pool, the intercepts are tested at
the same level. Both F ratios divide by the error of the separate lines.
""",
        "Shelf life": r"""
A lot's shelf life is the first time at which a confidence bound on its *mean* meets a limit:

$$\hat a_i + \hat b_i t \pm t_{\nu} \, \mathrm{se}(\hat a_i + \hat b_i t)$$

The bound is one-sided for one limit and two-sided for two. The shortest lot decides. Separate
lines use each lot's own error, unless the pooled error is asked for.

With $X$ months of data, at most $\min(2X, X + 12)$ months can be claimed at room temperature, and
$\min(1.5X, X + 6)$ in a refrigerator. Frozen, or with the storage unstated, the most is $X$.
""",
        "Assumptions": """
- The change is straight in time. A warning says when it bends.
- The lots are the only ones of interest: nothing is said about a lot not yet made.
- A claim past the data assumes no significant change under accelerated storage.
""",
        "Limits": """
- The guideline's text was not available, so **no compliance is claimed**. The regression steps are
  second-hand, from the paper below as the R package expirest implements it. The limits on
  extrapolation are from memory, and unchecked.
- The bound concerns the mean. Single units may be outside the limit before it.
- It takes one storage condition, and no censored readings.
""",
    },
    sources=(
        "LeBlond, Griffith & Aubuchon (2011). Journal of Validation Technology 17(3), 47-68.",
    ),
)
