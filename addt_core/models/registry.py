"""Every model, in the order in which the page offers them."""

from addt_core.errors import OptionError
from addt_core.models.interface import Model
from addt_core.models.life_test import LifeTest
from addt_core.models.mixed import Mixed
from addt_core.models.nprals import Nprals
from addt_core.models.options import did_you_mean
from addt_core.models.parametric import Parametric
from addt_core.models.semor import Semor
from addt_core.models.spline import Spline
from addt_core.models.traditional import Traditional
from addt_core.models.two_stage import TwoStage

_ALL: list[Model] = [
    # destructive tests
    Spline(),
    Parametric(),
    Traditional(),
    # repeated measures, with a parametric path
    Mixed(),
    TwoStage(),
    LifeTest(),
    # repeated measures, with no path assumed
    Semor(),
    Nprals(),
]

MODELS = {model.name: model for model in _ALL}


def model_named(name: str) -> Model:
    if not isinstance(name, str) or name not in MODELS:
        raise OptionError(
            f"There is no model (--model) called {name!r}.{did_you_mean(str(name), list(MODELS))} "
            f"Choose one of: {', '.join(MODELS)}."
        )
    return MODELS[name]
