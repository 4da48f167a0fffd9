"""The Comparison: all the numbers that one question of several models gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from addt_core.analysis.comparison import scores
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.folds import Refit
from addt_core.analysis.comparison.materials import Against
from addt_core.analysis.comparison.variations import Variation
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.models.process.variation import Sources


@dataclass(frozen=True, eq=False)
class Comparison:
    """`refits` is by model name. It and `variations` are empty until that work is done, and
    so are the `sources` of variation, which only a repeated test has."""

    study: Study
    request: Request
    entries: tuple[Entry, ...]
    variations: tuple[Variation, ...] = ()
    refits: Mapping[str, Sequence[Refit]] = field(default_factory=dict)
    against: Against | None = None
    procedures: tuple[Entry, ...] = ()  # these answer another question, and are not compared
    sources: Sources | None = None

    @property
    def question(self) -> Question:
        return self.request.question

    @property
    def shown(self) -> ShownUnit:
        """The unit of time, which all its models' answers share."""
        return self.answered[0].inference.shown if self.answered else self.study.own_unit

    @property
    def seed(self) -> int:
        return self.request.seed

    @property
    def answered(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.answer]

    @property
    def with_life(self) -> list[Entry]:
        """The entries for which the question is complete, and no notice withholds the life."""
        asked = [(entry, entry.inference) for entry in self.answered]
        return [entry for entry, at in asked if at.threshold is not None and at.use is not None]

    @property
    def tested(self) -> list[Entry]:
        return [entry for entry in self.answered if entry.model.name in self.refits]

    @cached_property
    def reading_errors(self) -> dict[str, scores.CrossValidation]:
        return scores.reading_errors(self.tested, self.refits)

    @cached_property
    def crossing_errors(self) -> dict[str, scores.CrossValidation]:
        return scores.crossing_errors(self.tested, self.refits)

    @cached_property
    def back_tests(self) -> list[tuple[Entry, Refit, scores.BackTest]]:
        return [
            (entry, refit, scores.back_test(entry, refit))
            for purpose in ("mildest", "latest")
            for entry in self.tested
            for refit in self.refits[entry.model.name]
            if refit.fold.purpose == purpose
        ]
