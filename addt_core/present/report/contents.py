"""All that a report is about, and the settings that make it again."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

from addt_core.analysis.answer import Answer, answer_at_index
from addt_core.analysis.censoring import obstacle
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import INCLUDED, Entry
from addt_core.analysis.comparison.materials import AGAINST_OPTIONS
from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.inference import Inference
from addt_core.analysis.moves import MOVES, Move, Moves
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.question import INDEX_HOURS, QUESTION_OPTIONS, Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner, UnfinishedError
from addt_core.analysis.thermal.adequacy import LIMITS, Criterion, adequacy
from addt_core.analysis.thermal.relative_index import (
    CONTROL_INDEX,
    CONTROL_OPTIONS,
    RelativeIndex,
    control_model,
    control_notices,
    control_request,
    relative_index,
)
from addt_core.checks import Notice
from addt_core.data.origin import Origin
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError, OptionError, UnsuitableModelError
from addt_core.models.interface import Model
from addt_core.models.options import Option, Options
from addt_core.models.registry import STANDARDS, model_named
from addt_core.present.endurance import index_warnings

ROLES = {"against": "other material", "control": "control"}
SECOND_OPTIONS = (*AGAINST_OPTIONS, CONTROL_INDEX, *CONTROL_OPTIONS)  # each is named for its role
OF_ONE_PROPERTY = [o for o in SECOND_OPTIONS if o.name.endswith(("_threshold", "_initial", "_ea"))]
REPORT_OPTIONS = (INCLUDED, MOVES, *LIMITS, *SECOND_OPTIONS)
LONGEST = {"title": 200, "author": 200, "notes": 20_000}


@dataclass(frozen=True)
class Cover:
    """The user's own words."""

    title: str = ""
    author: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        for name, most in LONGEST.items():
            if not isinstance(text := getattr(self, name), str):
                raise OptionError(f"The report's {name} (--{name}) must be text.")
            if len(text) > most:
                raise OptionError(
                    f"The report has room for {most:,} characters of {name} (--{name}), and there "
                    f"are {len(text):,}. Shorten the text."
                )


@dataclass(frozen=True, eq=False)
class SecondMaterial:
    """The study that lives are compared against, or the control of a relative index."""

    study: Study
    origin: Origin


Others = Mapping[str, SecondMaterial]  # by a key of ROLES
NO_OTHERS: Others = MappingProxyType({})


@dataclass(frozen=True, eq=False)
class Contents:
    """The model of the comparison's request gives the answer. It is `proposed` when the user named
    none. `control` is there once any control has been fitted."""

    comparison: Comparison
    origin: Origin
    proposed: bool = False
    others: Others = field(default_factory=dict)
    control: Inference | None = None
    moves: tuple[Move, ...] = ()

    @property
    def request(self) -> Request:
        return self.comparison.request

    @property
    def model(self) -> Model:
        return model_named(self.request.model_name)

    @property
    def settings(self) -> Options:
        return self.request.given

    @property
    def study(self) -> Study:
        return self.comparison.study

    @property
    def is_waiting(self) -> bool:
        """Whether the model is still being fitted."""
        return self._entry is not None and self._entry.answer is None and self._entry.error is None

    @property
    def _entry(self) -> Entry | None:
        entries = (*self.comparison.entries, *self.comparison.procedures)
        return next((entry for entry in entries if entry.model.name == self.model.name), None)

    @cached_property
    def answer(self) -> Answer:
        if reason := obstacle(self.model, self.study):
            raise UnsuitableModelError(reason)
        entry = self._entry
        assert entry is not None
        if entry.answer is None:
            raise entry.error or FitError("The model has not been fitted yet.")
        return entry.answer

    @property
    def answered(self) -> dict[str, "Contents"]:
        """As a report on several properties has them. A lone one has no name."""
        return {"": self}

    each = answered

    @property
    def inference(self) -> Inference:
        return self.answer.inference

    @cached_property
    def checks(self) -> tuple[Notice, ...]:
        return tuple(diagnose(self.inference).values())

    @cached_property
    def index_warnings(self) -> list[str]:
        """Those of the Thermal index page that the answer does not have."""
        found, known = self.answer.endurance, {notice.message for notice in self.answer.notices}
        if found.index.estimate is None:
            return []
        said = index_warnings(answer_at_index(self.inference, found), found)
        return [text for text in said if text not in known]

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """The adequacy checks of the thermal index, if there is one."""
        index = self.answer.thermal_index.estimate
        return () if index is None else adequacy(self.inference, index, self.settings)

    @property
    def quotes_index(self) -> bool:
        """Whether the first page gives the thermal index: if something asks for it, or the model
        is a method for thermal indices."""
        fit = self.inference.fit
        if not self.answer.procedure and fit.end_points(fit.estimate[None]) is not None:
            return True
        asking = {INDEX_HOURS.name, *(limit.name for limit in LIMITS)}
        return "control" in self.others or not asking.isdisjoint(self.settings)

    @cached_property
    def relative(self) -> RelativeIndex | None:
        if self.control is None:
            return None
        return relative_index(self.inference, self.control, self.settings[CONTROL_INDEX.name])

    @property
    def second_notices(self) -> Iterator[tuple[str, Notice]]:
        """The doubts about each second material, by this report's model. Where that gives the other
        material no life, the ratio is another model's, so every model's count."""
        against = self.comparison.against
        answers = {e.model.name: e.answer for e in against.entries if e.answer} if against else {}
        own = answers.get(self.model.name)
        for answer in [own] if own and own.life and own.life.typical.estimate else answers.values():
            yield from (("Other material", notice) for notice in answer.notices if notice.doubt)
        if self.control and self.relative:
            yield from (("Control", n) for n in control_notices(self.control, self.relative.known))

    @cached_property
    def other_models_options(self) -> list[Option]:
        """Those that were given, and that only other models in the comparison have."""
        theirs = {
            option.name for entry in self.comparison.entries for option in entry.model.options
        }
        theirs -= {option.name for option in (*self.model.options, *QUESTION_OPTIONS)}
        options = [option for name, option in all_model_options().items() if name in theirs]
        return [option for option in options if option.name in self.settings]

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of `report`."""
        further = {option.name for option in (*self.other_models_options, *self.request.further)}
        own = self.request.for_model(self.model.name).keywords()
        return own | {name: v for name, v in self.request.keywords().items() if name in further}


def contents_for(
    study: Study,
    request: Request,
    runner: Runner,
    origin: Origin,
    proposed: bool,
    others: Others = NO_OTHERS,
) -> Contents:
    against, control = (others[role].study if role in others else None for role in ROLES)
    fitted = None
    with contextlib.suppress(UnfinishedError):
        fitted = None if control is None else control_inference(study, control, request, runner)
    comparison = compare_models(study, request, runner, included(request), against)
    moves: tuple[Move, ...] = ()
    if request.given.get(MOVES.name) == "yes" and request.model_name not in STANDARDS:
        own = request.for_model(request.model_name).but(until=None, without_oven=None)
        with contextlib.suppress(UnfinishedError):
            moves = runner.run(Moves(runner.analysed(study, request), own))
    return Contents(comparison, origin, proposed, others, fitted, moves)


def control_inference(study: Study, control: Study, request: Request, runner: Runner) -> Inference:
    theirs = control_request(study, control, request)
    try:
        return inference_for(control, theirs.for_model(control_model(control, theirs).name), runner)
    except AddtError as error:
        raise type(error)(f"The control cannot be analysed. {error}") from None


def check_others(request: Request, others: Others) -> None:
    """Each second material must have its settings, and each setting its material."""
    for option in SECOND_OPTIONS:
        role = option.name.partition("_")[0]
        if option.name in request.given and role not in others:
            raise OptionError(
                f"“{option.label}” ({option.flag}) is about the {ROLES[role]}, and there is none. "
                f"Name one (--{role})."
            )
    if others and request.model_name in STANDARDS:
        raise OptionError(
            f"A procedure answers for one study alone. Leave out the {ROLES[next(iter(others))]} "
            f"(--{next(iter(others))}), or choose a model (--model)."
        )
    if "control" in others and CONTROL_INDEX.name not in request.given:
        raise OptionError(
            f"A relative index needs the control's known index ({CONTROL_INDEX.flag}), in °C."
        )


def included(request: Request) -> list[str]:
    """The models that a report compares, where none stands for all. Its own is always one.
    A standard's answer stands alone."""
    if request.model_name in STANDARDS:
        return [request.model_name]
    named = request.given.get(INCLUDED.name)
    return [request.model_name, *named] if named else []


def check_complete(study: Study, question: Question) -> None:
    """A report states a life, so its question must be whole."""
    lacking = []
    if question.threshold is None:
        lacking.append("a failure threshold (--threshold), such as 70% or a value of the response")
    if question.use is None and question.profile is None and len(study.tested) > 1:
        stresses = " and ".join(
            stress.title[:1].lower() + stress.title[1:] for stress in study.stresses
        )
        lacking.append(f"the use condition (--use): the {stresses} in service, or a profile")
    if lacking:
        raise OptionError(f"A report needs {', and '.join(lacking)}. Nothing is guessed for it.")
