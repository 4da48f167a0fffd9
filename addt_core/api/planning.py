"""Planning a test, in this process and with no cache."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from addt_core.analysis.leaving_out import LEAVING_OUT
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.planning import suggestion
from addt_core.analysis.planning.basis import REPLICATES, TESTS, Basis, basis_from, check_plan
from addt_core.analysis.planning.candidates import starting_plan
from addt_core.analysis.planning.notation import parse_plan, plan_text
from addt_core.analysis.planning.outlook import outlook_of
from addt_core.analysis.planning.plans import MOST_PLANS, NAMES, Plan
from addt_core.analysis.planning.trials import stage_for
from addt_core.analysis.planning.value_options import ENERGY, ENERGY_SD, VALUE_OPTIONS
from addt_core.analysis.planning.values import stated_fit
from addt_core.analysis.question import QUESTION_OPTIONS, SEED
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.api.analysing import check_study
from addt_core.api.executors import runner_for
from addt_core.api.keywords import PlanKeywords, listing
from addt_core.data.study import Study
from addt_core.durable import replace_file
from addt_core.errors import OptionError
from addt_core.models.options import Options
from addt_core.present.planning.calendar import START_DATE, calendar_for
from addt_core.present.planning.chances import has_passed
from addt_core.present.planning.schedule import Schedule
from addt_core.present.planning.summary import Planning, planning_json, planning_text

if TYPE_CHECKING:
    import pandas

PLAN_OPTIONS = (*QUESTION_OPTIONS, *LEAVING_OUT, TESTS, REPLICATES, SEED)


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult:
    """What each plan will deliver. Print it to read it in words.

    Plans are named "A", "B" and so on, and a confirmed suggestion "Suggested".
    """

    _planning: Planning

    def __repr__(self) -> str:
        return planning_text(self._planning)

    def to_dict(self) -> dict[str, Any]:
        """What `addt plan --json` prints."""
        return planning_json(self._planning)

    def schedule(self) -> "pandas.DataFrame":
        """Every plan's read-outs, in order of time. With dates, or for a test under way, there is
        a row for each reading: once filled in, it can be appended to the study."""
        import pandas

        head, *rows = self._schedule.rows
        return pandas.DataFrame(rows, columns=head)

    def save_schedule(self, path: str | PathLike[str]) -> None:
        """As .csv or .xlsx."""
        path = Path(path)
        content = self._schedule.file(path.suffix[1:].lower())
        try:
            replace_file(path, content)
        except OSError as fault:
            raise OptionError(
                f"The schedule cannot be written to {path}: {fault.strerror}. Choose another "
                "place (--schedule)."
            ) from None

    def example(self, name: str = "A") -> Study:
        """The plan's first simulated test, which can be analysed as any study can."""
        if name not in self._plans:
            raise OptionError(f"There is no plan {name!r}. Choose from: {', '.join(self._plans)}.")
        return self._planning.basis.example(self._plans[name])

    @property
    def _schedule(self) -> Schedule:
        basis = self._planning.basis
        study = basis.study if basis.is_stated else basis.inference.tested
        return Schedule(self._plans, study, self._planning.calendar, basis.under_way)

    @property
    def _plans(self) -> dict[str, Plan]:
        plans = {outlook.name: outlook.plan for outlook in self._planning.outlooks}
        better = self._planning.suggestion and self._planning.suggestion.plan
        return plans | ({suggestion.SUGGESTED: better} if better else {})


@listing((*VALUE_OPTIONS, *PLAN_OPTIONS, START_DATE))
def plan(
    study: Study | None = None,
    model: str | None = None,
    *,
    plan: str | Sequence[str] | None = None,
    remaining: str | Sequence[str] | None = None,
    suggest: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
    **options: Unpack[PlanKeywords],
) -> PlanResult:
    """Simulate test plans, from a model's fit to a study or from planning values. The keywords
    are the flags of `addt plan`. With `suggest`, look for a better allocation of the first plan.
    `remaining` takes the place of `plan` for a test under way: the pulls that are still to come.

    >>> plan(study, "parametric", threshold="70%", use=30, suggest=True)
    >>> plan(study, "parametric", threshold="70%", use=30, require="0.1@20000",
    ...      remaining="50@3360,4032x6", start_date="2026-03-02")
    >>> plan(ea=0.8, life=50_000, scatter=5, threshold="70%", use=30,
    ...      plan="0x10; 55@1000..5000/1000x4; 70@300,600,1200x5; 85@100,200,400x5")
    """
    tests = TESTS.parse(options.get("tests"))
    if (under_way := remaining is not None) and plan is not None:
        raise OptionError(
            "Give either a new test (--plan) or the rest of this one (--remaining), and not both."
        )
    basis = basis_for(study, model, options, under_way)
    calendar = calendar_for(study or basis.study, options.get("start_date"), under_way)
    plans, level = _plans(remaining if under_way else plan, basis), basis.inference.level
    required = basis.inference.question.require is not None
    with runner_for(workers, executor) as runner:
        moves = runner.run(basis.moves) if under_way else ()
        outlooks = tuple(
            outlook_of(
                name,
                each,
                runner.run(stage_for(basis, each, name, range(tests)))[0],
                level,
                required,
                has_passed(moves[-1] if moves else None),
            )
            for name, each in plans.items()
        )
        better = suggestion.suggest(basis, plans["A"], "A", tests, runner) if suggest else None
    return PlanResult(Planning(basis, outlooks, better, moves, calendar))


def basis_for(
    study: Study | None, model: str | None, options: Options, under_way: bool = False
) -> Basis:
    given = {REPLICATES.name: REPLICATES.default}
    apart = TESTS.name, START_DATE.name
    given |= {name: v for name, v in options.items() if v is not None and name not in apart}
    if study is None:
        if under_way:
            raise OptionError(
                "The rest of a test (--remaining) follows its readings so far. Name their file, "
                "or plan a new test (--plan)."
            )
        stated = {option.name for option in VALUE_OPTIONS}
        request = Request.from_keywords(None, {k: v for k, v in given.items() if k not in stated})
        if any(request.leaving_out):
            raise OptionError(
                "Planning values have no readings to leave out (--without-oven, --until). Change "
                "the plan itself (--plan), or name a study's file."
            )
        asked = {option.name for option in PLAN_OPTIONS}
        others = {name: v for name, v in given.items() if name not in stated | asked}
        return basis_from(stated_fit(given, request.question, model, others), request)
    for option in VALUE_OPTIONS:
        if option.name in given and option not in (ENERGY, ENERGY_SD):
            raise OptionError(
                f"{option.flag} is a planning value, and the study's fit takes their place. Leave "
                "out the one or the other."
            )
    if model is None:
        raise OptionError("Name the model whose fit to the study stands for the truth (--model).")
    request = Request.from_keywords(model, given).strictly()
    check_study(study)
    request = request.about(study)
    found = inference_for(study, request.but(bootstrap=0), Runner())
    return basis_from(found.fit, request, found.question.lot, under_way)


def _plans(given: str | Sequence[str] | None, basis: Basis) -> dict[str, Plan]:
    """ "start" names the plan that is taken when none is given."""
    texts = list(given or ["start"]) if isinstance(given, list | tuple | None) else [given]
    if len(texts) > MOST_PLANS:
        raise OptionError(f"At most {MOST_PLANS} plans (--plan, --remaining) are compared at once.")
    plans = {}
    for name, text in zip(NAMES, texts, strict=False):
        text = plan_text(starting_plan(basis)) if text == "start" else text
        plans[name] = parse_plan(text, basis.study, name, basis.under_way)
        check_plan(basis, plans[name], name)
    return plans
