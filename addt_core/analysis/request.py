"""The Request: a model and its options, the question, and the effort, as one checked value.

An option is declared once: among a model's `options`, in `fitting.COMMON_OPTIONS`, or as a field of
`Question`. The keywords, flags, URL, cache keys and copied commands all follow from that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from addt_core.analysis.fitting import all_model_options, checked_options, options_of, own_options
from addt_core.analysis.leaving_out import LEAVING_OUT, UNTIL, WITHOUT_OVEN
from addt_core.analysis.question import (
    BOOTSTRAP,
    INTERVAL,
    PROFILE,
    QUESTION_OPTIONS,
    SEED,
    SHOW_IN,
    Condition,
    Question,
    question_from,
)
from addt_core.data.options import ReadOptions
from addt_core.data.profiles import opened
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.interface import Fit
from addt_core.models.options import EA, Option, Options, did_you_mean
from addt_core.models.registry import every_model, model_named
from addt_core.models.threshold import INITIAL

# What is asked of any model.
ANALYSIS_OPTIONS = (*QUESTION_OPTIONS, *LEAVING_OUT, BOOTSTRAP, SEED)

_STATED_APART = (INITIAL, EA)  # the facts that can be given for a second material too

# Stated even at their defaults, which a later release may change.
_ALWAYS = (INTERVAL.name, BOOTSTRAP.name, SEED.name)


@dataclass(frozen=True)
class Request:
    """Make one with `from_keywords` or `from_url`, which raise OptionError.

    `settings` is the canonical form: parsed, in the declared order, and without defaults. So equal
    requests compare and hash alike, however they were spelt. With no `model`, or in a report, it
    may hold the options of several models. `further` declares those of one command alone.
    """

    model: str | None
    settings: tuple[tuple[str, Any], ...]
    further: tuple[Option, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def from_keywords(
        cls, model: str | None, keywords: Options, further: tuple[Option, ...] = ()
    ) -> "Request":
        """From the library's keywords, or the command's flags under the same names. A profile may
        be a file, which is read now."""
        known = _declared(model, further)
        for name in keywords:
            if name not in known:
                raise OptionError(f"There is no option '{name}'.{did_you_mean(name, list(known))}")
        return _parsed(
            model, {**keywords, PROFILE.name: opened(keywords.get(PROFILE.name))}, further
        )

    @classmethod
    def from_url(cls, query: Options, further: tuple[Option, ...] = ()) -> "Request":
        """From a page's settings, which also hold things that are no part of a request."""
        return _parsed(query.get("model"), query, further)

    def keywords(self) -> dict[str, Any]:
        """As numbers, text and lists of them. A keyword is its flag with underscores."""
        named = {"model": self.model} if self.model else {}
        return named | {name: _plain(value) for name, value in self.settings}

    def url(self) -> dict[str, str | list[str]]:
        return {
            name: list(map(str, value)) if isinstance(value, list) else str(value)
            for name, value in self.keywords().items()
        }

    @cached_property
    def given(self) -> Mapping[str, Any]:
        return dict(self.settings)

    @cached_property
    def question(self) -> Question:
        return question_from(self.given)

    @property
    def bootstrap(self) -> int:
        return self.given[BOOTSTRAP.name]

    @property
    def seed(self) -> int:
        return self.given[SEED.name]

    @property
    def leaving_out(self) -> tuple[tuple[Condition, ...], float | None]:
        """The ovens to do without, and the time after which read-outs do not count."""
        return self.given.get(WITHOUT_OVEN.name, ()), self.given.get(UNTIL.name)

    @property
    def model_name(self) -> str:
        if self.model is None:
            raise OptionError(f"Name a model (--model). Choose one of: {', '.join(every_model())}.")
        return self.model

    @property
    def options(self) -> dict[str, Any]:
        """The value of each option that the model's fit takes."""
        return own_options(model_named(self.model_name), self.given)

    @cached_property
    def fitting(self) -> "Request":
        """Only what the fit depends on: requests that agree in this share their fit."""
        return self._own(self.model_name, ())

    def but(self, **changes: Any) -> "Request":
        """With these keywords changed. None restores a default."""
        model = changes.pop("model", self.model)
        return Request.from_keywords(model, {**self.given, **changes}, self.further)

    def about(self, study: Study) -> "Request":
        """With its profile looked up, and in this study's units, so that it means the same for any
        other."""
        profile = self.given.get(PROFILE.name)
        if profile is None or profile.reading:
            return self
        heat = next((s.unit for s in study.stresses if s.relation == "arrhenius"), None)
        order = study.origin.options.get("date_order")
        reading = ReadOptions(time_unit=study.time_unit, temperature_unit=heat, date_order=order)
        stored = {source.name: source for source in study.origin.profiles}
        return self.but(profile=replace(profile.looked_up(stored), reading=reading))

    def for_model(self, name: str) -> "Request":
        """The same question of this model. Options and choices that it lacks are passed over."""
        return self._own(name, ANALYSIS_OPTIONS)

    def lacked_by(self, name: str) -> list[tuple[Option, str]]:
        """This model's options that were given a choice which only other models have."""
        lacked = []
        for option in model_named(name).options:
            value = self.given.get(option.name)
            words = [str(word) for word in (value if isinstance(value, tuple) else [value])]
            if value and option.kind == "choice" and not set(words) <= set(option.choices):
                lacked.append((option, ", ".join(words)))
        return lacked

    def strictly(self) -> "Request":
        """For its own model, which must have every option that was given."""
        asked = {option.name for option in (*ANALYSIS_OPTIONS, *self.further)}
        rest = {name: value for name, value in self.settings if name not in asked}
        checked_options(model_named(self.model_name), rest)
        return self.for_model(self.model_name)

    def like(self, fit: Fit) -> "Request":
        """The same question and effort, with the model and options that made this fit. It is for
        other readings, so it leaves none out."""
        asked = {o.name: self.given.get(o.name) for o in (*QUESTION_OPTIONS, BOOTSTRAP, SEED)}
        asked[SHOW_IN.name] = None
        return _parsed(fit.model, {**asked, **fit.options}).for_model(fit.model)

    @property
    def material(self) -> dict[str, Any]:
        """The settings that state a fact about one material, and so hold for no other."""
        declared = _declared(self.model, self.further)
        return {name: value for name, value in self.settings if declared[name].is_material(value)}

    def for_another_material(self, role: str) -> "Request":
        """With the facts that were stated for the material in this role: see `facts_of`.

        Two tests err independently, so their bootstraps must not share random numbers.
        """
        theirs = {o.name: self.given.get(f"{role}_{o.name}") for o in _STATED_APART}
        stated = {name: value for name, value in theirs.items() if value is not None}
        return self.but(**dict.fromkeys(self.material) | stated, seed=self.seed + 1)

    def _own(self, name: str, asked: tuple[Option, ...]) -> "Request":
        own = {option.name: option for option in (*options_of(model_named(name)), *asked)}
        given = {**self.given, **{option.name: None for option, _ in self.lacked_by(name)}}
        values = ((key, option.parse(given.get(key))) for key, option in own.items())
        said = ((key, v) for key, v in values if key in _ALWAYS or v != own[key].default)
        return Request(name, tuple(said))


def facts_of(role: str) -> tuple[Option, ...]:
    """The options that state a second material's own values, such as `against_ea`."""
    return tuple(
        replace(
            option,
            name=f"{role}_{option.name}",
            label=f"Its {option.label[0].lower()}{option.label[1:]}",
            help=f"The other material's own {what}. This one's is never used for it.",
            choices={},
            unset=option.unset if option is EA else "As read",
        )
        for option, what in zip(
            _STATED_APART, ("initial value", "assumed activation energy"), strict=True
        )
    )


def _declared(model: str | None, further: tuple[Option, ...]) -> dict[str, Option]:
    """The model's own come first, and stand for another model's of the same name."""
    own = () if model is None else options_of(model_named(model))
    declared: dict[str, Option] = {}
    for option in (*own, *ANALYSIS_OPTIONS, *all_model_options().values(), *further):
        declared.setdefault(option.name, option)
    return declared


def _parsed(model: str | None, given: Options, further: tuple[Option, ...] = ()) -> Request:
    settings = []
    for name, option in _declared(model, further).items():
        if name in _ALWAYS or given.get(name) is not None:
            value = option.parse(given.get(name))
            if name in _ALWAYS or not _is_default(option, value):
                settings.append((name, value))
    return Request(model, tuple(settings), further)


def _is_default(option: Option, value: object) -> bool:
    """For every model: one's default may be another's choice."""
    namesakes = [o for m in every_model().values() for o in m.options if o.name == option.name]
    return value is None or all(value == each.default for each in (option, *namesakes))


def _plain(value: object) -> Any:
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, int | float) else str(value)
