"""Life from accelerated degradation tests.

>>> study = addt_core.read("bond.csv")
>>> addt_core.analyse(study, "spline", response_scale="log", threshold="70%", use=30)
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

from addt_core.version import __version__

if TYPE_CHECKING:
    from addt_core.api.analysing import analyse, fit
    from addt_core.api.comparing import ComparisonResult, compare
    from addt_core.api.planning import PlanResult, plan
    from addt_core.api.reading import read
    from addt_core.api.reporting import report
    from addt_core.api.result import Result
    from addt_core.data.study import Study
    from addt_core.errors import AddtError
    from addt_core.models.interface import Fit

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

# Each is imported when it is first used, so that `addt --help` waits for none of them.
_HOMES = {
    "analyse": "api.analysing",
    "fit": "api.analysing",
    "ComparisonResult": "api.comparing",
    "compare": "api.comparing",
    "PlanResult": "api.planning",
    "plan": "api.planning",
    "read": "api.reading",
    "report": "api.reporting",
    "Result": "api.result",
    "Study": "data.study",
    "AddtError": "errors",
    "Fit": "models.interface",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or a type checker would pass any misspelt name

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            home = importlib.import_module(f"{__name__}.{_HOMES[name]}")
            return globals().setdefault(name, getattr(home, name))
        if not name.startswith("_") and importlib.util.find_spec(f"{__name__}.{name}"):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
