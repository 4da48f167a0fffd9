"""The one way from a Study and a Request to an Answer. The runner decides where the work is done.

With a runner that does not wait, a fit that is not ready raises UnfinishedError, and a bootstrap
that is not ready leaves the estimates without intervals. Each property, and each lot that differs,
takes this way by itself, so the runner keeps the work of one apart from that of the others.
"""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

from addt_core.analysis.answer import Answer, answer, with_notices
from addt_core.analysis.bootstrap import Bootstrap, Replicates
from addt_core.analysis.by_name import studies_of
from addt_core.analysis.censoring import LABELS, obstacle
from addt_core.analysis.checks.scale import compare_scales
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.lots.borrowing import Borrowing, borrowing
from addt_core.analysis.lots.choice import Lots, lives_of, terms_apart
from addt_core.analysis.lots.covering import covering
from addt_core.analysis.lots.differences import Differences, compare_lots, rigid_power
from addt_core.analysis.lots.uncertainty import Lot, lot_title
from addt_core.analysis.ovens.comparison import OvenComparisons
from addt_core.analysis.properties import ProductAnswer, product_answer
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError
from addt_core.analysis.verdict import Verdict, judge_requirement
from addt_core.data.study import Study
from addt_core.errors import AddtError, OptionError
from addt_core.models.interface import Fit
from addt_core.models.registry import MODELS
from addt_core.models.standard import StandardFit


@dataclass(frozen=True)
class _Drawn:
    """All that an inference is made from."""

    evidence: Evidence
    replicates: Replicates | None
    question: Question


def answer_for(study: Study, request: Request, runner: Runner) -> Answer:
    """Raises AddtError when the model or the question does not suit the study."""
    pooled = runner.fit(study, request)
    if request.bootstrap:
        with contextlib.suppress(UnfinishedError):  # the checks that need intervals may refit
            return _answer_from(pooled, request, runner)
        request = request.but(bootstrap=0)
    return _answer_from(pooled, request, runner)


def _answer_from(pooled: Fit, request: Request, runner: Runner) -> Answer:
    drawn, lots, each = _by_lot(pooled, request, runner)
    if isinstance(pooled, StandardFit):
        return replace(_answer(drawn), beside=_beside(pooled, request, runner))
    runner.once(Evidence.once, drawn.evidence, compare_scales)
    if lots is None:
        return runner.quickly(_answer, drawn)
    return runner.quickly(_answer_of_lots, drawn, pooled, lots, each)


def inference_for(study: Study, request: Request, runner: Runner) -> Inference:
    """The pipeline as far as the draws, for those who want one measure and no checks."""
    return _inference(_by_lot(runner.fit(study, request), request, runner)[0])


def verdict_for(
    inference: Inference, study: Study, request: Request, runner: Runner
) -> Verdict | None:
    """That of the whole answer, for the `inference_for` these. Only lots need more than it."""
    if len(study.lot_names) > 1 and request.question.require:
        return answer_for(study, request, runner).verdict
    return judge_requirement(inference)


def product_answer_for(
    study: Study, requests: Mapping[str, Request], runner: Runner
) -> ProductAnswer:
    """Each request is about the property of its name. One that fails leaves the others standing."""
    each: dict[str, Answer | AddtError] = {}
    for name, own in studies_of(study, requests).items():
        try:
            each[name] = answer_for(own, requests[name], runner) if isinstance(own, Study) else own
        except AddtError as error:
            each[name] = error.with_traceback(None)
    return product_answer(each)


def _by_lot(
    pooled: Fit, request: Request, runner: Runner
) -> tuple[_Drawn, Lots | None, tuple[_Drawn, ...]]:
    """What the answer is drawn from, any lots, and each lot's own draws if they are not pooled."""
    study, asked = pooled.study, request.question.lots
    if isinstance(pooled, StandardFit) and asked != "auto":
        raise OptionError("This procedure treats lots by its own rules. Leave that out (--lots).")
    if isinstance(pooled, StandardFit) or len(study.lot_names) < 2:
        terms_apart(study, asked, "there is only one")
        return _drawn(pooled, request, runner), None, ()
    shape = pooled.scale.name, pooled.acceleration.assumed_ea, runner.kept(rigid_power, pooled)
    differences = runner.once(compare_lots, study, *shape)
    if not (terms := terms_apart(study, asked, differences)):
        return _drawn(pooled, request, runner), runner.kept(_pooled, study, asked, differences), ()
    assert isinstance(differences, Differences)
    borrowed = runner.once(borrowing, differences, terms)
    each = tuple(_of_lot(lot, request, runner) for lot in borrowed.tested)
    lots = runner.quickly(_apart, borrowed, asked, each)
    if lots.limiting is None:
        return _of_lot(borrowed.new, request, runner), lots, each
    return each[study.lot_names.index(lots.limiting)], lots, each


def _of_lot(lot: Lot, request: Request, runner: Runner) -> _Drawn:
    try:
        return _drawn(runner.fit(lot.study, request), request, runner, lot)
    except AddtError as error:
        raise type(error)(f"For {lot_title(lot.name)}: {error}") from None


def _drawn(fit: Fit, request: Request, runner: Runner, lot: Lot | None = None) -> _Drawn:
    evidence = runner.kept(Evidence, fit, runner.kept(OvenComparisons, fit.study))
    drawn = _Drawn(evidence, None, replace(request.question, lot=lot))
    if isinstance(fit, StandardFit) or not (request.bootstrap or lot):
        return drawn
    runner.quickly(_inference, drawn)  # a bad question is refused before the long part
    task = Bootstrap(fit, request.bootstrap, request.seed, drawn.question.interval == CALIBRATED)
    with contextlib.suppress(UnfinishedError):
        return replace(drawn, replicates=runner.run(task)) if request.bootstrap else drawn
    return drawn


def _beside(fit: StandardFit, request: Request, runner: Runner) -> Answer | None:
    """The answer of the first model that suits the readings, if it has one."""
    if (found := fit.for_a_model()) is None:
        return None
    study, threshold = found
    model = next((model for model in MODELS.values() if not obstacle(model, study)), None)
    if model is None:
        return None
    theirs = request.for_model(model.name).but(threshold=threshold, initial=None, require=None)
    with contextlib.suppress(AddtError):
        return answer_for(study, theirs, runner)
    return None


def _inference(drawn: _Drawn) -> Inference:
    return infer(drawn.evidence.fit, drawn.replicates, drawn.question, drawn.evidence)


def _answer(drawn: _Drawn) -> Answer:
    return answer(_inference(drawn))


def _pooled(study: Study, asked: str, differences: Differences | str) -> Lots:
    return Lots(study, asked, differences, None, {})


def _apart(borrowed: Borrowing, asked: str, each: tuple[_Drawn, ...]) -> Lots:
    differences, study = borrowed.differences, borrowed.differences.study
    lives, limiting = lives_of(dict(zip(study.lot_names, map(_inference, each), strict=True)))
    return Lots(study, asked, differences, borrowed, lives, None if asked == "random" else limiting)


def _answer_of_lots(drawn: _Drawn, pooled: Fit, lots: Lots, each: tuple[_Drawn, ...]) -> Answer:
    """The lots' studies are made from the pooled fit's, so they share its treatment of the rows."""
    found = covering(_answer(drawn), lots, (_inference(other) for other in each if other != drawn))
    return with_notices(found, [*lots.notices(), *(n for n in pooled.notices if n.code in LABELS)])
