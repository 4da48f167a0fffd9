"""Every warning about a report's answer, the gravest first, in full or in short."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from addt_core.analysis.diagnostics.headline import VERDICT_LEANS
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.errors import without_flags
from addt_core.present import endurance
from addt_core.present.report.blocks import Callout, Tone
from addt_core.present.report.contents import Contents
from addt_core.present.report.product import ProductContents

NO_LIFE, BLOCKS, ON_THE_ANSWER, ON_THE_REST = range(4)

_MOST_NAMED = 3


@dataclass(frozen=True)
class ReportWarning:
    """`gist` is one short sentence without this study's numbers, so a report has few that differ.
    `about` names the properties, in a report on several."""

    rank: int
    label: str
    text: str
    gist: str
    about: tuple[str, ...] = ()

    @property
    def callout(self) -> Callout:
        label = ": ".join(filter(None, [_named(self.about), self.label]))
        tone: Tone = "bad" if self.rank <= BLOCKS else "warning"
        return Callout(f"{label or 'Warning'}.", without_flags(self.text), tone)


def warnings_of(contents: Contents | ProductContents) -> list[ReportWarning]:
    """One that several properties share comes once."""
    about: dict[ReportWarning, list[str]] = {}
    if isinstance(contents, ProductContents):
        about = {_of(notice): [] for notice in contents.answer.product_notices}
    for name, own in contents.answered.items():
        for warning in dict.fromkeys((*_on_the_answer(own), *_on_the_rest(own))):
            about.setdefault(warning, []).extend(filter(None, [name]))
    named = (replace(warning, about=tuple(names)) for warning, names in about.items())
    return sorted(named, key=lambda warning: warning.rank)


def callouts(warnings: Sequence[ReportWarning], whole: int) -> Iterator[Callout]:
    """The first `whole` in full, and the gist of every other."""
    yield from (warning.callout for warning in warnings[:whole])
    grave = [warning for warning in warnings[whole:] if warning.rank <= BLOCKS]
    if grave:
        yield Callout("These block a verdict.", " ".join(gists(grave)), "bad")
    if rest := warnings[whole + len(grave) :]:
        yield Callout("In short.", " ".join(gists(rest)), "warning")


def gists(warnings: Sequence[ReportWarning]) -> list[str]:
    about: Mapping[str, dict[str, None]] = {warning.gist: {} for warning in warnings}
    for warning in warnings:
        about[warning.gist].update(dict.fromkeys(warning.about))
    return [
        without_flags(f"{gist.removesuffix('.')} ({_named(tuple(names))})." if names else gist)
        for gist, names in about.items()
    ]


def index_warnings(contents: Contents) -> Iterator[ReportWarning]:
    """Those about the thermal index alone."""
    said = dict.fromkeys(contents.index_warnings, "The thermal index has warnings of its own.")
    unmet = [f"“{c.required}” (found: {c.found})" for c in contents.criteria if c.met is False]
    checks = f"adequacy check{'s' * (len(unmet) > 1)}"
    if provisional := endurance.provisional_sentence(contents.answer.endurance):
        said[provisional] = "The thermal index is provisional."
    if unmet:
        text = f"The test does not meet the {checks} {'; '.join(unmet)}."
        said[text] = "The test falls short of what a thermal index needs."
    return (ReportWarning(ON_THE_REST, "Thermal index", *pair) for pair in said.items())


def _of(notice: Notice, label: str = "", diagnostic: bool = False) -> ReportWarning:
    """A diagnostic blocks a verdict only where it is among the answer's own notices."""
    rank = ON_THE_ANSWER
    if notice.severity == "withhold":
        rank, label = NO_LIFE, "No life"
    elif notice.blocks and not diagnostic:
        rank, label = BLOCKS, "Blocks a verdict"
    return ReportWarning(rank, label, notice.message, _gist(notice))


def _gist(notice: Notice) -> str:
    """What the check means, without the registry's rule for when that is a warning."""
    return notice.check.meaning.partition(" It is a warning")[0]


def _on_the_answer(contents: Contents) -> Iterator[ReportWarning]:
    answer = contents.answer
    notices = [*(answer.verdict.reasons if answer.verdict else ()), *answer.notices]
    doubts = sorted((n for n in notices if n.doubt), key=lambda n: n.code != VERDICT_LEANS)
    yield from map(_of, doubts)
    for check in contents.checks:
        if check.outcome == "flagged" and not any(check.message in n.message for n in doubts):
            yield _of(check, check.brief, diagnostic=True)
    if contents.inference.replicates is None and not answer.procedure:
        text = "No bootstrap was run, so the estimates have no intervals."
        yield ReportWarning(ON_THE_ANSWER, "Intervals", text, text)


def _on_the_rest(contents: Contents) -> Iterator[ReportWarning]:
    """About the second materials, the thermal index if it is quoted, and the settings."""
    for label, notice in contents.second_notices:
        gist = f"{label}: {_gist(notice)}"
        yield ReportWarning(ON_THE_REST, label, notice.message, gist)
    if contents.quotes_index:
        yield from index_warnings(contents)
    if names := [option.label.lower() for option in contents.other_models_options]:
        text = f"This model takes no {' or '.join(names)}. That was used only in the comparison."
        yield ReportWarning(ON_THE_REST, "Settings", text, text)


def _named(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names)} properties"
    return in_words(names) if names else ""
