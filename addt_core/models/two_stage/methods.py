"""The two-stage estimator's entry on the Methods page."""

from addt_core.models.interface import MethodsEntry

METHODS = MethodsEntry(
    summary="The mixed model's population of paths, estimated by fitting each unit alone and "
    "pooling the results. It is easy to check, but each unit must show the whole path.",
    sections={
        "Fitting": r"""
1. Fit the path to each unit by least squares. That gives its parameters $\hat\beta_i$ and their
   sampling covariance $C_i$.
2. Average the $\hat\beta_i$ for the mean $\mu$. Their sample covariance $S$ holds both real
   differences and noise, so $\Sigma = S - \bar C$, with any negative direction set to zero.

A parameter that does not vary between units takes the value that minimises their total sum of
squares, where Lu and Meeker average it. With stresses, the acceleration comes from regressing the
units' rates on them.

Unless you name it, the path is the one that the mixed model chooses by AIC. The estimator has no
likelihood of its own.
""",
        "Assumptions": """
They are those of the mixed model. In addition, each unit's own readings must determine its path. A
unit is left out, and named, when its read-outs would measure a typical path to worse than a third,
or its own fit runs away. That often takes the whole of the coolest level.
""",
        "Life and intervals": """
The life distribution follows from the population as in the mixed model. Each bootstrap replicate
simulates the test, stops units as it did, and repeats both stages.
""",
    },
    sources=(
        "Lu, C. J. and Meeker, W. Q. (1993). Using degradation measures to estimate a "
        "time-to-failure distribution. Technometrics 35, 161-174.",
    ),
)
