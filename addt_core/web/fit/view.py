"""What the Fit page shows of one fit, as parts."""

from dataclasses import replace
from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import MAIN_CHARTS, answer_exhibits
from addt_core.analysis.charts.paths import readings_chart, threshold_chart
from addt_core.analysis.charts.properties import property_exhibits
from addt_core.analysis.charts.service import ONLY_WITH_A_PROFILE
from addt_core.analysis.diagnostics.diagnosis import SECTION
from addt_core.analysis.inference import Inference
from addt_core.analysis.properties import ProductAnswer
from addt_core.data.study import Study
from addt_core.models.exhibits import Chart, Exhibit
from addt_core.present.figures import inference_figure, plotly_figure
from addt_core.present.tables import parameters_table
from addt_core.web.exhibit_cards import card_id, card_updates, exhibit_card
from addt_core.web.fit.diagnostics import VERDICTS, diagnostics_frames, verdict_updates
from addt_core.web.live import Part, Updates, content
from addt_core.web.widgets import mathematics, message, table

PATHS, QUANTILES = MAIN_CHARTS
MORE, MODEL_CARD, NOTES_CARD = "more-exhibits", "fitted-model", "notes"


def fit_parts(answer: Answer, identity: str, product: ProductAnswer | None = None) -> list[Part]:
    """`identity` names the fit and its bootstrap. The answer may be one of a `product`'s."""
    inference = answer.inference
    question, exhibits = inference.question, _placed(answer, product)
    if inference.duty is None:
        exhibits = {key: e for key, e in exhibits.items() if key not in ONLY_WITH_A_PROFILE}
    others = [exhibit for key, exhibit in exhibits.items() if key not in MAIN_CHARTS]
    fixed = (
        identity,
        inference.fit.study.name,
        id(inference.fit),
        len(inference.draws),
        question.level,
        question.interval,
    )

    def frames() -> Updates:
        cards: list[Component] = [
            exhibit_card(e.key, e.title, e.kind) for e in others if e.section != SECTION
        ]
        if diagnostics := [e for e in others if e.section == SECTION]:
            cards += diagnostics_frames(diagnostics)
        texts = [
            html.Section(id=name, className="card exhibit") for name in (MODEL_CARD, NOTES_CARD)
        ]
        return [(MORE, {"children": [*texts, *cards]})]

    parts = [Part(MORE, [(exhibit.key, exhibit.title) for exhibit in others], frames)]
    line = threshold_chart(inference)
    for key, exhibit in exhibits.items():
        signature: object = (fixed, question if exhibit.follows_question else None)
        if key == QUANTILES and product:
            signature = [_identity(each) for each in product.answered.values()]
        elif key.startswith("lot") and answer.lots:
            signature = (signature, answer.lots.each)
        elif key == PATHS and not answer.procedure:  # as the threshold moves, only its line is sent
            signature = (fixed, question.use, line.y)
        main = key in MAIN_CHARTS
        render = partial(_exhibit_updates, exhibit, inference)
        parts.append(Part(card_id(key), signature, render, not main, None if main else MORE))
    if QUANTILES not in exhibits:
        parts.append(_blank(QUANTILES))
    if not answer.procedure:
        parts += [
            Part(f"{card_id(PATHS)}-threshold", line, partial(_threshold_updates, line)),
            Part(VERDICTS, (fixed, question), partial(verdict_updates, inference), True, MORE),
        ]
    return [
        *parts,
        Part(MODEL_CARD, fixed, partial(_model_card, answer), True, MORE),
        Part(NOTES_CARD, (fixed, answer.notices), partial(_notes_card, answer), True, MORE),
    ]


def unfitted_parts(study: Study) -> list[Part]:
    """With no fit, the readings alone."""
    draw = partial(plotly_figure, study=study)
    readings = partial(card_updates, PATHS, partial(readings_chart, study), draw)
    return [
        Part(card_id(PATHS), study.checksum, readings),
        _blank(QUANTILES),
        content(MORE, []),
    ]


def _placed(answer: Answer, product: ProductAnswer | None) -> dict[str, Exhibit]:
    """By the key of its card. The second of the main cards is for the properties together, or for
    a procedure's second chart."""
    exhibits = list(answer_exhibits(answer).values())
    if product and (together := property_exhibits(product)):
        exhibits = [replace(e, key="own-quantiles") if e.key == QUANTILES else e for e in exhibits]
        exhibits.insert(1, replace(together[0], key=QUANTILES))
    elif answer.procedure and exhibits[1].kind == "chart":
        exhibits[1] = replace(exhibits[1], key=QUANTILES)
    if product:
        name = next(name for name, each in product.each.items() if each is answer)
        exhibits[0] = replace(exhibits[0], title=f"{exhibits[0].title}: {name}")
    return {exhibit.key: exhibit for exhibit in exhibits}


def _identity(answer: Answer) -> tuple[object, ...]:
    inference = answer.inference
    return id(inference.fit), inference.question, answer.life and answer.life.typical


def _blank(key: str) -> Part:
    return Part(card_id(key), None, partial(card_updates, key, lambda: None, plotly_figure))


def _exhibit_updates(exhibit: Exhibit, inference: Inference) -> Updates:
    draw = partial(inference_figure, inference=inference)
    title: Updates = [(f"{card_id(exhibit.key)}-title", {"children": exhibit.title})]
    return title + card_updates(exhibit.key, partial(exhibit.make, inference), draw)


def _threshold_updates(line: Chart) -> Updates:
    return [(f"{card_id(PATHS)}-plot", {"shapes": plotly_figure(line)["layout"]["shapes"]})]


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
