"""Several properties, on the example of a gasket with three lots."""

from functools import cache
from itertools import count
from typing import Any

import addt_core
from addt_core.analysis.by_name import requests_for
from addt_core.analysis.pipeline import product_answer_for
from addt_core.analysis.runner import Runner
from addt_core.data.examples import EXAMPLES
from addt_core.service.memo import Memo
from benchmarks.harness import Row, seconds

_LIMITS: dict[str, Any] = {"Strength": "70%", "Elongation": "60%", "Hardness": 75}
_ASKED: dict[str, Any] = {"model": "parametric", "response_scale": "log", "use": 60}


class _Remembering(Runner):
    """Keeps what follows a slider too, as the server does."""

    def __init__(self) -> None:
        super().__init__()
        self._recent: Memo[Any] = Memo(64)

    def quickly(self, make: Any, *arguments: object) -> Any:
        return self._recent.get((make, *arguments), lambda: make(*arguments))


@cache
def _gasket() -> addt_core.Study:
    return addt_core.read(EXAMPLES["gasket"].path, group="all")


def _together_over_apart() -> float:
    def apart() -> None:
        for name, limit in _LIMITS.items():
            addt_core.analyse(_gasket().of_property(name), threshold=limit, **_ASKED)

    return seconds(lambda: addt_core.analyse(_gasket(), threshold=_LIMITS, **_ASKED)) / seconds(
        apart
    )


def _moving(limits: dict[str, Any]) -> float:
    runner, steps = _Remembering(), count()

    def move() -> None:
        asked = _ASKED | {"threshold": limits | {"Elongation": f"{60 + next(steps) / 10}%"}}
        product_answer_for(_gasket(), requests_for(_gasket(), asked), runner)

    return seconds(move)


def _procedure(key: str, **asked: Any) -> float:
    example = EXAMPLES[key]
    study = addt_core.read(example.path, **example.reading)
    return seconds(lambda: addt_core.fit(study, str(example.settings["model"]), **asked))


ROWS = [
    Row("Three properties, against the three apart", 1.05, _together_over_apart, "times"),
    Row(
        "One of three properties' threshold moved, against that one alone",
        1.2,
        lambda: _moving(_LIMITS) / _moving({}),
        "times",
    ),
    Row("`q1e`, three lots", 0.1, lambda: _procedure("tablets", threshold=95)),
    Row("`tm-21`, sixty LEDs", 0.1, lambda: _procedure("lumen")),
]
