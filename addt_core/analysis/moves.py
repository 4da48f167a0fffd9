"""How the answer has moved: the same analysis of the readings up to each read-out so far."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from addt_core.analysis.life import typical_life
from addt_core.analysis.pipeline import inference_for, verdict_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.arrays import Floats
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError, without_flags
from addt_core.models.findings import Estimate
from addt_core.models.options import Option

MOVES = Option(
    "moves",
    "How the answer has moved",
    "Adds a chart of the life after each read-out so far. It takes an analysis for each.",
    "choice",
    default="no",
    choices={"no": "Left out", "yes": "Shown"},
)
MOST_READ_OUTS = 40
_EARLIER_REPLICATES = 199


@dataclass(frozen=True)
class Move:
    """After the read-out at this time: the typical life and any verdict, or why there is none."""

    time: float
    readings: int
    life: Estimate | None = None
    verdict: str | None = None
    refusal: str = ""


@dataclass(frozen=True)
class Moves:
    """A task. The last read-out gets all of the request's replicates, so its answer is the whole
    study's. Of more than MOST_READ_OUTS, so many are taken, evenly."""

    study: Study
    request: Request

    title = "The answer after each read-out"
    chunk = 2

    @property
    def times(self) -> Floats:
        times = np.unique(self.study.time[self.study.time > 0])
        places = np.linspace(len(times) - 1, 0, min(len(times), MOST_READ_OUTS))
        return times[places.round().astype(int)[::-1]]

    @property
    def total(self) -> int:
        return len(self.times)

    def __call__(self, items: range) -> list[Move]:
        return [self._after(float(time)) for time in self.times[items.start : items.stop]]

    def gathered(self, pieces: Iterable[list[Move]]) -> tuple[Move, ...]:
        return tuple(move for piece in pieces for move in piece)

    def _after(self, time: float) -> Move:
        study, request, runner = self.study, self.request, Runner()
        count = int(np.count_nonzero(rows := study.time <= time))
        try:
            if not rows.all():
                study = rebuild_study(study, study.take(rows))
                request = request.but(bootstrap=min(request.bootstrap, _EARLIER_REPLICATES))
            inference = inference_for(study, request, runner)
            verdict = verdict_for(inference, study, request, runner)
        except AddtError as error:
            return Move(time, count, refusal=without_flags(str(error)).split(". ")[0].rstrip("."))
        return Move(time, count, typical_life(inference), verdict.verdict if verdict else None)
