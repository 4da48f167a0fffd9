"""The one way from a Study and a Request to an Answer. The runner decides where the work is done.

With a runner that does not wait, a fit that is not ready raises UnfinishedError, and a bootstrap
that is not ready leaves the estimates without intervals.
"""

from addt_core.analysis.answer import Answer, answer
from addt_core.analysis.bootstrap import Bootstrap, Replicates
from addt_core.analysis.checks.scale import compare_scales
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.ovens.comparison import OvenComparisons
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError
from addt_core.data.study import Study


def answer_for(study: Study, request: Request, runner: Runner) -> Answer:
    """Raises AddtError when the model or the question does not suit the study."""
    evidence, replicates = _drawn(study, request, runner)
    runner.once(Evidence.once, evidence, compare_scales)
    return runner.quickly(_answer, evidence, replicates, request.question)


def inference_for(study: Study, request: Request, runner: Runner) -> Inference:
    """The pipeline as far as the draws, for those who want one measure and no checks."""
    evidence, replicates = _drawn(study, request, runner)
    return infer(evidence.fit, replicates, request.question, evidence)


def _drawn(study: Study, request: Request, runner: Runner) -> tuple[Evidence, Replicates | None]:
    fit, question = runner.fit(study, request), request.question
    evidence = runner.kept(Evidence, fit, runner.kept(OvenComparisons, fit.study))
    if not request.bootstrap:
        return evidence, None
    infer(fit, None, question, evidence)  # a bad question is refused before the long part
    task = Bootstrap(fit, request.bootstrap, request.seed, question.interval == CALIBRATED)
    try:
        return evidence, runner.run(task)
    except UnfinishedError:
        return evidence, None


def _answer(evidence: Evidence, replicates: Replicates | None, question: Question) -> Answer:
    return answer(infer(evidence.fit, replicates, question, evidence))
