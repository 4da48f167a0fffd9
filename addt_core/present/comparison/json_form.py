"""A comparison as the strict JSON that `addt compare --json` prints. See docs/compare.md."""

from collections.abc import Sequence
from dataclasses import asdict

from addt_core.analysis.checks.scale import comparable_aic
from addt_core.analysis.comparison import sensitivity
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.forests import as_estimate, ratios, varied_lives
from addt_core.analysis.comparison.variations import Variation
from addt_core.models.findings import Estimate
from addt_core.present.comparison import sentences
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.comparison.explanation import explanation
from addt_core.present.comparison.phrases import study_names
from addt_core.present.json_form import FORMAT, Json, answer_json, strict, study_json
from addt_core.version import __version__

_LIVES = ("life", "quantile_life")


def comparison_json(comparison: Comparison) -> Json:
    cautious = [sensitivity.most_cautious(comparison, which) for which in range(len(_LIVES))]
    procedures = _models(comparison.procedures, comparison.seed)
    document = {
        "format": FORMAT,
        "version": __version__,
        "data": study_json(comparison.study),
        "headline": sentences.headline(comparison),
        "conclusion": conclusion(comparison),
        "explanation": explanation(comparison) or None,
        "variation": _sources(comparison),
        "back_test": sentences.back_tests(comparison) or None,
        "requirement": sentences.requirement(comparison) or None,
        "quantile": comparison.question.quantile[0],
        "models": _models(comparison.entries, comparison.seed),
        **({"procedures": procedures} if procedures else {}),
        "scores": [_scores(comparison, entry) for entry in comparison.answered],
        "back_tests": [
            {"model": entry.model.name, "without": refit.fold.purpose}
            | asdict(test)
            | {"life": _life(comparison, as_estimate(test.life), refit.error)}
            | {"reason": test.reason or None}
            for entry, refit, test in comparison.back_tests
        ],
        "variations": [_variation(comparison, varied) for varied in comparison.variations],
        "depends_on": {
            spread.choice: {"matters": spread.matters, "ratio": spread.ratio}
            | {"measure": _LIVES[spread.which]}
            for spread in sorted(sensitivity.spreads(comparison), key=lambda gap: gap.ratio)
        },
        "most_cautious": {
            key: varied and _variation(comparison, varied)
            for key, varied in zip(_LIVES, cautious, strict=True)
        },
        "against": _against(comparison),
    }
    return strict(document)


def _sources(comparison: Comparison) -> Json | None:
    if (sources := comparison.sources) is None:
        return None
    each = {"units": sources.units, "wandering": sources.wandering, "reading": sources.reading}
    return {"conclusion": sentences.variation(comparison)} | {
        name: None if sources.unknown else asdict(source) | {"supported": source.supported}
        for name, source in each.items()
    }


def _models(entries: Sequence[Entry], seed: int) -> list[Json]:
    return [
        answer_json(e.answer, seed) if e.answer else {"model": e.model.name, "error": str(e.error)}
        for e in entries
    ]


def _scores(comparison: Comparison, entry: Entry) -> Json:
    found: Json = {"model": entry.model.name, "aic": comparable_aic(entry.fit)}
    both = {"readings": comparison.reading_errors, "crossings": comparison.crossing_errors}
    for key, scores in both.items():
        score = scores.get(entry.model.name)
        found[key] = score and asdict(score) | {"reason": score.reason or None}
    return found


def _life(comparison: Comparison, life: Estimate, error: str) -> Estimate:
    unasked = comparison.answered and not comparison.with_life
    return Estimate(None, status="not-computed") if error or unasked else life


def _variation(comparison: Comparison, varied: Variation) -> Json:
    lives = (_life(comparison, life, varied.error) for life in varied_lives(varied))
    return {
        "model": varied.entry.model.name,
        "choice": varied.choice,
        "value": varied.value,
        **dict(zip(_LIVES, lives, strict=True)),
        "aic": varied.aic,
        "rejected": varied.rejected,
        "error": varied.error or None,
        "warning": varied.warning or None,
    }


def _against(comparison: Comparison) -> Json | None:
    if (against := comparison.against) is None:
        return None
    return {
        "name": study_names(comparison)[1],
        "data": study_json(against.study),
        "conclusion": sentences.materials(comparison),
        "models": _models(against.entries, against.request.seed),
        "ratios": [
            {"model": ours.model.name, **dict(zip(_LIVES, pair, strict=True))}
            for ours, _, pair in ratios(comparison)
        ],
    }
