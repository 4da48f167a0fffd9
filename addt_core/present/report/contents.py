"""All that a report is about, and the settings that make it again."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from addt_core.analysis.answer import Answer, answer_at_index
from addt_core.analysis.censoring import obstacle
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import INCLUDED, Entry
from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.inference import Inference
from addt_core.analysis.question import QUESTION_OPTIONS, Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.thermal.adequacy import LIMITS, Criterion, adequacy
from addt_core.checks import Notice
from addt_core.data.origin import Origin
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError, UnsuitableModelError
from addt_core.models.interface import Model
from addt_core.models.options import Option, Options
from addt_core.models.registry import STANDARDS, model_named
from addt_core.present.endurance import index_warnings

REPORT_OPTIONS = (INCLUDED, *LIMITS)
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
class Contents:
    """The model of the comparison's request gives the answer. It is `proposed` when the user named
    none."""

    comparison: Comparison
    origin: Origin
    proposed: bool = False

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

    @cached_property
    def rival_options(self) -> list[Option]:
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
        further = {option.name for option in (*self.rival_options, *self.request.further)}
        own = self.request.for_model(self.model.name).keywords()
        return own | {name: v for name, v in self.request.keywords().items() if name in further}


def contents_for(
    study: Study, request: Request, runner: Runner, origin: Origin, proposed: bool
) -> Contents:
    return Contents(compare_models(study, request, runner, included(request)), origin, proposed)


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
