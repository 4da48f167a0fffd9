"""Every model, in the order in which the page offers them."""

from addt_core.errors import OptionError
from addt_core.models.interface import Model
from addt_core.models.life_test import LifeTest
from addt_core.models.mixed import Mixed
from addt_core.models.nprals import Nprals
from addt_core.models.options import did_you_mean
from addt_core.models.parametric import Parametric
from addt_core.models.process import PROCESS_MODEL
from addt_core.models.q1e import ShelfLife
from addt_core.models.semor import Semor
from addt_core.models.spline import Spline
from addt_core.models.standard import Standard
from addt_core.models.tm21 import LumenMaintenance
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
    # repeated measures, whose paths wander
    PROCESS_MODEL,
]

MODELS = {model.name: model for model in _ALL}

# These answer their standards' own questions, so they are not among the models of life.
STANDARDS: dict[str, Standard] = {"q1e": ShelfLife(), "tm-21": LumenMaintenance()}

# All that follow a standard's steps.
PROCEDURES = (Traditional.name, *STANDARDS)


def every_model() -> dict[str, Model]:
    return {**MODELS, **STANDARDS}


def takes_all_groups(given: object) -> bool:
    """Whether a model that is given, perhaps as NAME=MODEL, takes a file's groups as its lots."""
    listed = given if isinstance(given, list) else [given]
    names = [str(each).rpartition("=")[2] for each in listed]
    return any(name in STANDARDS and STANDARDS[name].takes_all_groups for name in names)


def model_named(name: str) -> Model:
    known = every_model()
    if not isinstance(name, str) or name not in known:
        raise OptionError(
            f"There is no model (--model) called {name!r}.{did_you_mean(str(name), list(known))} "
            f"Choose one of: {', '.join(known)}."
        )
    return known[name]
