"""The one way from a Study and a Request to an Answer. The runner decides where the work is done.

With a runner that does not wait, a fit that is not ready raises UnfinishedError, and a bootstrap
that is not ready leaves the estimates without intervals.
"""

from addt_core.analysis.answer import Answer, answer
from addt_core.analysis.bootstrap import Bootstrap, Replicates
from addt_core.analysis.checks.scale import check_scale
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError
from addt_core.data.study import Study
from addt_core.models.interface import Fit


def answer_for(study: Study, request: Request, runner: Runner) -> Answer:
    """Raises AddtError when the model or the question does not suit the study."""
    fit, replicates = _drawn(study, request, runner)
    runner.once(check_scale, fit)
    return runner.quickly(_answer, fit, replicates, request.question)


def inference_for(study: Study, request: Request, runner: Runner) -> Inference:
    """The pipeline as far as the draws, for those who want one measure and no checks."""
    return infer(*_drawn(study, request, runner), request.question)


def _drawn(study: Study, request: Request, runner: Runner) -> tuple[Fit, Replicates | None]:
    fit, question = runner.fit(study, request), request.question
    if not request.bootstrap:
        return fit, None
    infer(fit, None, question)  # a bad question is refused before the long part
    task = Bootstrap(fit, request.bootstrap, request.seed, question.interval == CALIBRATED)
    try:
        return fit, runner.run(task)
    except UnfinishedError:
        return fit, None


def _answer(fit: Fit, replicates: Replicates | None, question: Question) -> Answer:
    return answer(infer(fit, replicates, question))
