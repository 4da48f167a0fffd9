"""What the Fit page shows of one fit, as parts."""

from functools import partial

from dash import html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import MAIN_CHARTS, exhibits_of
from addt_core.analysis.charts.paths import readings_chart, threshold_chart
from addt_core.analysis.charts.service import ONLY_WITH_A_PROFILE
from addt_core.analysis.diagnostics.diagnosis import SECTION
from addt_core.analysis.inference import Inference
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


def fit_parts(answer: Answer, identity: str) -> list[Part]:
    """`identity` names the fit and its bootstrap."""
    inference = answer.inference
    question, exhibits = inference.question, exhibits_of(inference.fit)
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
        cards += diagnostics_frames([e for e in others if e.section == SECTION])
        texts = [
            html.Section(id=name, className="card exhibit") for name in (MODEL_CARD, NOTES_CARD)
        ]
        return [(MORE, {"children": [*texts, *cards]})]

    parts = [Part(MORE, [(exhibit.key, exhibit.title) for exhibit in others], frames)]
    line = threshold_chart(inference)
    for key, exhibit in exhibits.items():
        signature: object = (fixed, question if exhibit.follows_question else None)
        if key == PATHS:  # as the threshold moves, only its line is sent
            signature = (fixed, question.use, line.y)
        main = key in MAIN_CHARTS
        render = partial(_exhibit_updates, exhibit, inference)
        parts.append(Part(card_id(key), signature, render, not main, None if main else MORE))
    return [
        *parts,
        Part(f"{card_id(PATHS)}-threshold", line, partial(_threshold_updates, line)),
        Part(VERDICTS, (fixed, question), partial(verdict_updates, inference), True, MORE),
        Part(MODEL_CARD, fixed, partial(_model_card, answer), True, MORE),
        Part(NOTES_CARD, (fixed, answer.notices), partial(_notes_card, answer), True, MORE),
    ]


def unfitted_parts(study: Study) -> list[Part]:
    """With no fit, the readings alone."""
    draw = partial(plotly_figure, study=study)
    readings = partial(card_updates, PATHS, partial(readings_chart, study), draw)
    return [
        Part(card_id(PATHS), study.checksum, readings),
        Part(card_id(QUANTILES), None, partial(card_updates, QUANTILES, lambda: None, draw)),
        content(MORE, []),
    ]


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
