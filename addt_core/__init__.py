"""Life from accelerated degradation tests.

>>> study = addt_core.read("bond.csv")
>>> addt_core.analyse(study, "spline", response_scale="log", threshold="70%", use=30)
"""

from addt_core.api.analysing import analyse, fit
from addt_core.api.comparing import ComparisonResult, compare
from addt_core.api.planning import PlanResult, plan
from addt_core.api.reading import read
from addt_core.api.reporting import report
from addt_core.api.result import Result
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Fit
from addt_core.version import __version__

__all__ = [
    "AddtError",
    "ComparisonResult",
    "Fit",
    "PlanResult",
    "Result",
    "Study",
    "__version__",
    "analyse",
    "compare",
    "fit",
    "plan",
    "read",
    "report",
]
