"""Which choices the life depends on, in words."""

from collections import defaultdict

from addt_core.analysis.checks.answer import MATERIAL
from addt_core.analysis.checks.scale import SCALE_WORDS
from addt_core.analysis.comparison import sensitivity
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.sensitivity import EARLY, TYPICAL, Spread
from addt_core.analysis.comparison.variations import Variation
from addt_core.data.numerals import in_words, percent
from addt_core.present.comparison.phrases import life_name, life_span, life_text

_CHOICES = {
    "model": "the model",
    "response_scale": "the response scale",
    "initial": "the initial value",
    "censored": "the treatment of censored readings",
}
_ASSUMPTIONS = {
    "not-arrhenius": "speed follows one line in stress, such as the Arrhenius line",
    **dict.fromkeys(("hottest-shape", "shape-follows-stress"), "the path keeps its shape"),
    **dict.fromkeys(("early-rise", "early-fall"), "the property only degrades"),
}


def conclusion(comparison: Comparison) -> str:
    """Whether the life depends on the choices, and which choice is the most cautious."""
    spreads = sensitivity.spreads(comparison)
    ruled_out = _ruled_out(comparison)
    if not spreads:
        alone = "No other model or choice gives a life to compare with."
        return f"{alone} {ruled_out}".strip() if comparison.with_life else ""
    gaps = {choice: [s for s in spreads if s.choice == choice and s.matters] for choice in _CHOICES}
    varied = dict.fromkeys(spread.choice for spread in spreads)
    firm = in_words((_CHOICES[choice] for choice in varied if not gaps[choice]), "or")
    if matter := [_dependence(comparison, gap) for gap in gaps.values() if gap]:
        text = f"The conclusion depends on {in_words(matter)}"
        text += f", but not on {firm}." if firm else "."
    else:
        widest = percent(max(max(spread.ratio for spread in spreads) - 1, 0.01), 2)
        text = f"The conclusion does not depend on {firm}: the lives agree within {widest}."
    if doubt := shared_doubt(comparison):
        text += f" But {doubt}"
    return " ".join(filter(None, [text, _caution(comparison), ruled_out]))


def shared_doubt(comparison: Comparison) -> str:
    """Models that agree say nothing for an assumption that they all make."""
    doubters: dict[str, dict[str, None]] = defaultdict(dict)
    for entry in comparison.with_life:
        for notice in entry.answer.notices if entry.answer else ():
            if notice.code in _ASSUMPTIONS:
                doubters[_ASSUMPTIONS[notice.code]][entry.model.title] = None
    shared = {assumption: who for assumption, who in doubters.items() if len(who) > 1}
    if not shared:
        return ""
    who = {title: None for titles in shared.values() for title in titles}
    models = "the models" if len(who) == len(comparison.with_life) else in_words(who)
    what = "assumptions" if len(shared) > 1 else "an assumption"
    return (
        f"{models} share {what} that the data doubt, that {' and that '.join(shared)}, so "
        "agreement between them does not confirm the life."
    )


def _dependence(comparison: Comparison, gaps: list[Spread]) -> str:
    """A choice other than the model is varied within one model, which is then named."""
    spans, named = [], None
    for gap in gaps:
        said = f"{life_name(comparison, gap.which)} {life_span(*gap.ends, comparison)}"
        if gap.choice != "model" and (entry := gap.shortest.entry) is not named:
            said, named = f"by {entry.model.title}, {said}", entry
        spans.append(said)
    return f"{_CHOICES[gaps[0].choice]} ({'; '.join(spans)})"


def _caution(comparison: Comparison) -> str:
    def said(varied: Variation, which: int) -> str:
        name, life = varied.entry.model.title, life_text(varied.lives[which], comparison)
        if varied.choice != "model":
            name += f" with {'' if varied.choice == 'censored' else 'the '}{varied.label}"
        return f"{name} ({life_name(comparison, which)} {life})"

    typical, early = (sensitivity.most_cautious(comparison, which) for which in (TYPICAL, EARLY))
    if typical is None or early is None:
        which, only = (EARLY, early) if typical is None else (TYPICAL, typical)
        return f"The most cautious choice is {said(only, which)}." if only else ""
    text = f"The most cautious choice is {said(typical, TYPICAL)}"
    if not typical.lives[EARLY] <= MATERIAL * early.lives[EARLY]:
        text += f"; for early failures it is {said(early, EARLY)}"
    return f"{text}."


def _ruled_out(comparison: Comparison) -> str:
    rejected = dict.fromkeys(SCALE_WORDS[v.value] for v in comparison.variations if v.rejected)
    if not rejected:
        return ""
    scales = f"{in_words(rejected)} scale{'s' * (len(rejected) > 1)}"
    return f"Fits that the data rule out, on the {scales}, are not counted."
