"""What the Fit page shows of one fit, as parts."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import answer_exhibits
from addt_core.analysis.charts.paths import readings_chart, threshold_chart
from addt_core.analysis.charts.properties import property_exhibits
from addt_core.analysis.charts.service import ONLY_WITH_A_PROFILE
from addt_core.analysis.diagnostics.diagnosis import SECTION
from addt_core.analysis.inference import Inference
from addt_core.analysis.properties import ProductAnswer
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.exhibits import Chart, Exhibit, Table, View
from addt_core.present.figures import inference_figure, plotly_figure
from addt_core.present.tables import parameters_table
from addt_core.web.exhibit_cards import card_id, card_updates, exhibit_card
from addt_core.web.fit import stage
from addt_core.web.fit.answers import PageAnswer
from addt_core.web.fit.diagnostics import VERDICTS, diagnostics_frames, verdict_updates
from addt_core.web.fit.other_models import OtherModels, models_chart
from addt_core.web.fit.pin import Pin, with_pinned
from addt_core.web.live import Part, Updates, content
from addt_core.web.url_state import Query
from addt_core.web.widgets import mathematics, message, table

MORE, MODEL_CARD, NOTES_CARD = "more-exhibits", "fitted-model", "notes"

_STAGED = {step.card: step for step in stage.STEPS}


def fit_parts(
    found: PageAnswer, identity: str, query: Query, pin: Pin | None, others: OtherModels | None
) -> list[Part]:
    """Of the shown property. `identity` names the fit and its bootstrap. The `others` are there
    while the comparison is looked at."""
    answer, pinned = found.own, pin.answer if pin else None
    assert answer is not None
    inference, exhibits = answer.inference, _placed(found)
    if not answer.procedure:
        exhibits[stage.COMPARISON.card] = _comparison(
            answer, pinned.own if pinned else None, others
        )
    offered = [step for step in stage.STEPS if step.card in exhibits]
    has_life = found.whole.life is not None and found.whole.inference.threshold is not None
    step = stage.step_in(query, offered, has_life)
    below = [exhibit for key, exhibit in exhibits.items() if key not in _STAGED]
    parts = [
        stage.steps_part(offered, step, judged=found.whole.verdict is not None),
        Part(MORE, [(each.key, each.title) for each in below], partial(_frames, below)),
    ]
    fixed, theirs = (identity, _draws_key(inference)), _placed(pinned) if pinned else {}
    line = None if answer.procedure or pinned else threshold_chart(inference)
    for key, exhibit in exhibits.items():
        signature = [fixed, _depends_on(exhibit, found, line, others)]
        if pinned and pinned.own and key in _STAGED and key != stage.DATA.card:
            signature.append(_answers_key(pinned))
            if key in theirs:
                exhibit = _beside(exhibit, theirs[key], pinned.own.inference)
        render = partial(_exhibit_updates, exhibit, inference)
        inside = None if key in _STAGED else MORE
        parts.append(Part(card_id(key), signature, render, key != step.card, inside))
    if line and step == stage.FIT:
        parts.append(Part("threshold-line", line, partial(_threshold_updates, line)))
    if not answer.procedure:
        verdicts = partial(verdict_updates, inference)
        parts.append(Part(VERDICTS, (fixed, inference.question), verdicts, True, MORE))
    return [
        *parts,
        Part(MODEL_CARD, fixed, partial(_model_card, answer), True, MORE),
        Part(NOTES_CARD, (fixed, answer.notices), partial(_notes_card, answer), True, MORE),
    ]


def unfitted_parts(study: Study) -> list[Part]:
    """With no fit, the readings alone."""
    key, draw = stage.DATA.card, partial(plotly_figure, study=study)
    readings = partial(card_updates, key, partial(readings_chart, study), draw)
    return [
        stage.steps_part([stage.DATA], stage.DATA),
        Part(card_id(key), study.checksum, readings),
        content(MORE, []),
    ]


def _frames(exhibits: Sequence[Exhibit]) -> Updates:
    cards: list[Component] = [
        exhibit_card(e.key, e.title, e.kind) for e in exhibits if e.section != SECTION
    ]
    if diagnostics := [e for e in exhibits if e.section == SECTION]:
        cards += diagnostics_frames(diagnostics)
    texts = [html.Section(id=name, className="card exhibit") for name in (MODEL_CARD, NOTES_CARD)]
    return [(MORE, {"children": [*texts, *cards]})]


def _placed(found: PageAnswer) -> dict[str, Exhibit]:
    """By the key of its card. A model with no quantile curves has the life against stress under
    their key."""
    if (answer := found.own) is None:
        return {}
    inference = answer.inference
    readings = Exhibit(stage.DATA.card, "Readings", lambda _: readings_chart(inference.tested))
    exhibits = {readings.key: readings} | answer_exhibits(answer)
    if inference.duty is None:
        exhibits = {key: e for key, e in exhibits.items() if key not in ONLY_WITH_A_PROFILE}
    if not inference.fit.has_distribution and (curves := exhibits.pop(stage.QUANTILES.card, None)):
        exhibits |= {stage.EXTRAPOLATION.card: curves} if inference.fit.study.stresses else {}
    if found.product:
        exhibits = _of_product(exhibits, found.product, found.shown)
    return {key: replace(exhibit, key=key) for key, exhibit in exhibits.items()}


def _of_product(own: dict[str, Exhibit], product: ProductAnswer, shown: str) -> dict[str, Exhibit]:
    """The extrapolation is of all the properties, and the verdict of the one in the headline."""
    placed = {
        k: replace(e, title=f"{e.title}: {shown}") if k in _STAGED else e for k, e in own.items()
    }
    for together in property_exhibits(product):
        if alone := placed.get(stage.EXTRAPOLATION.card):
            placed = {"own-life-stress": alone} | placed
        placed[stage.EXTRAPOLATION.card] = together
    if first := answer_exhibits(product).get(stage.VERDICT.card):
        placed[first.key] = replace(
            first,
            title=f"{first.title}: {product.limiting}",
            describe=lambda view: first.make(product.inference.showing(view.shown)),
        )
    return placed


def _comparison(answer: Answer, pinned: Answer | None, others: OtherModels | None) -> Exhibit:
    def make(_: View) -> Chart | None:
        return models_chart(answer, pinned, others) if others else None

    return Exhibit(stage.COMPARISON.card, "Life by each model", make, follows_question=True)


def _beside(exhibit: Exhibit, pinned: Exhibit, its: Inference) -> Exhibit:
    def make(view: View) -> Chart | Table | None:
        ours = exhibit.make(view)
        with contextlib.suppress(AddtError):
            theirs = pinned.make(its.showing(view.shown))
            if isinstance(ours, Chart) and isinstance(theirs, Chart):
                return with_pinned(ours, theirs, ovens=exhibit.key == stage.FIT.card)
        return ours

    return replace(exhibit, describe=make)


def _depends_on(
    exhibit: Exhibit, found: PageAnswer, line: Chart | None, others: OtherModels | None
) -> object:
    """Apart from the draws. With a `line`, a move of the threshold sends that alone."""
    key, answer = exhibit.key, found.own
    assert answer is not None
    question = answer.inference.question
    if key in (stage.EXTRAPOLATION.card, stage.VERDICT.card) and found.product:
        return _answers_key(found)
    if key == stage.COMPARISON.card and others:
        return question, [_answer_key(entry.answer) for entry in others.entries if entry.answer]
    if key == stage.FIT.card and line:
        return replace(question, threshold=None, quantile=(), ea_below=None), line.y
    lots = answer.lots.each if answer.lots and key.startswith("lot") else None
    return question if exhibit.follows_question else None, lots


def _draws_key(inference: Inference) -> object:
    """All that the bands depend on, whatever is asked."""
    fit, asked = inference.fit, inference.question
    intervals = asked.level, asked.interval, asked.bend, asked.oven_error
    return id(fit), fit.study.name, len(inference.draws), intervals, inference.shown


def _answer_key(answer: Answer) -> object:
    inference = answer.inference
    return _draws_key(inference), inference.question, answer.life and answer.life.typical


def _answers_key(found: PageAnswer) -> object:
    each = found.product.answered.values() if found.product else [found.whole]
    return list(map(_answer_key, each))


def _exhibit_updates(exhibit: Exhibit, inference: Inference) -> Updates:
    draw = partial(inference_figure, inference=inference)
    title: Updates = [(f"{card_id(exhibit.key)}-title", {"children": exhibit.title})]
    return title + card_updates(exhibit.key, partial(exhibit.make, inference), draw)


def _threshold_updates(line: Chart) -> Updates:
    return [
        (f"{card_id(stage.FIT.card)}-plot", {"shapes": plotly_figure(line)["layout"]["shapes"]})
    ]


def _model_card(answer: Answer) -> Updates:
    fit, parameters = answer.inference.fit, parameters_table(answer)
    formula = fit.formula()
    children = [
        html.H2("Fitted model"),
        html.P(fit.description),
        mathematics(f"$${formula}$$", "formula") if formula else None,
        table(parameters),
        html.P(parameters.caption, className="caption"),
    ]
    return [(MODEL_CARD, {"children": children})]


def _notes_card(answer: Answer) -> Updates:
    notes = [notice.message for notice in answer.notices if notice.severity == "note"]
    notes += [note.message for note in answer.inference.fit.study.notes]
    listed = [message(note, "note") for note in notes or ["There is nothing to note."]]
    return [(NOTES_CARD, {"children": [html.H2("Notes on the fit and the file"), *listed]})]
