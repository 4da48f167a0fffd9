"""The process model on the GaAs lasers, and beside SurPyval when that is installed."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from benchmarks.harness import Row, published, seconds
from benchmarks.models import Case, analysing, fitting

_NAMED: dict[str, Any] = {"path": "linear", "random": "none", "reading_error": "off"}
_AUTOMATIC: Case = ("gaas_laser", "process", {}, {"threshold": 10})
# Each kind, SurPyval's class for it, and the nlme fits that SurPyval was once timed at.
_PEERS = [("wiener", "WienerProcess", 0.04), ("gamma", "GammaProcess", 0.09)]


def _against_surpyval(kind: str, theirs: str) -> Callable[[], float]:
    def measure() -> float:
        from surpyval import degradation

        lasers, peer = published("gaas_laser"), getattr(degradation, theirs)
        peers = seconds(lambda: peer.fit(lasers.time, lasers.response, lasers.unit, threshold=10))
        return fitting(_AUTOMATIC, process=kind, **_NAMED)() / peers

    return measure


ROWS = [
    Row(f"`process`, lasers, one {kind} fit", target, fitting(_AUTOMATIC, process=kind, **_NAMED))
    for kind, _, target in _PEERS
]
ROWS += [
    Row(
        f"`process`, one {kind} fit against SurPyval's",
        1,
        _against_surpyval(kind, theirs),
        "times",
        can_run=bool(find_spec("surpyval")),
    )
    for kind, theirs, _ in _PEERS
]
ROWS += [
    Row(
        f"`process`, lasers, {kind}, 1,000 calibrated replicates",
        5,
        analysing(_AUTOMATIC, 1000, "calibrated", process=kind, **_NAMED),
    )
    for kind, _, _ in _PEERS
]
ROWS.append(
    Row(
        "`process`, lasers, every choice automatic, 1,000 calibrated replicates",
        30,
        analysing(_AUTOMATIC, 1000, "calibrated"),
    )
)
