"""The sections that test the answer: diagnostics, the comparison, the index and its moves."""

from collections import Counter
from collections.abc import Iterator

from addt_core.analysis.diagnostics.diagnosis import diagnostic_exhibits
from addt_core.analysis.thermal.adequacy import adequacy_table
from addt_core.analysis.thermal.exhibits import end_point_table, endurance_chart
from addt_core.analysis.thermal.index import index_obstacle
from addt_core.errors import without_flags
from addt_core.models.exhibits import Table
from addt_core.present import endurance
from addt_core.present.comparison import remarks
from addt_core.present.comparison.exhibits import panels_of
from addt_core.present.comparison.text import findings
from addt_core.present.moves import moves_chart, moves_table
from addt_core.present.plots import Plot, inference_plot
from addt_core.present.report.blocks import Block, Callout, Figure, Heading, Paragraph, Tabulation
from addt_core.present.report.contents import Contents
from addt_core.present.report.sections import exhibit_block, exhibit_blocks
from addt_core.present.report.warning_list import index_warnings

# What each heading of the comparison gathers. A panel that is not named comes with the first.
_COMPARISON_PARTS = {
    "": (),
    "How well the models fit": ("paths", "fit"),
    "Other choices": ("choices", "variations"),
    "Back-tests of the extrapolation": ("mildest", "latest", "back-tests"),
}


_OUTCOMES = {"passed": "Passed", "flagged": "Flagged", "untested": "Not tested"}


def diagnostic_blocks(contents: Contents) -> Iterator[Block]:
    checks = contents.checks
    counts = Counter[str](check.outcome for check in checks)
    said = [f"{counts[key]} {word.lower()}" for key, word in _OUTCOMES.items() if counts[key]]
    yield Paragraph(f"The model's assumptions were checked against the data ({', '.join(said)}):")
    rows = [(c.brief, _OUTCOMES[c.outcome], without_flags(c.message)) for c in checks]
    columns = {"check": "Check", "outcome": "Outcome", "verdict": "Verdict"}
    yield Tabulation("Diagnostic checks", Table(columns, rows))
    yield from exhibit_blocks(contents, diagnostic_exhibits(contents.inference.fit))


def comparison_blocks(contents: Contents) -> Iterator[Block]:
    comparison = contents.comparison
    if len(comparison.entries) == 1:
        yield Paragraph("No other model suits this study, so only the other choices are varied.")
    yield from (Paragraph(without_flags(finding)) for finding in findings(comparison))
    for who, why in remarks.failures(comparison):
        yield Callout(f"No answer from {who}.", without_flags(why), "note")
    for who, notice in remarks.notices(comparison):
        yield Callout(f"{who}.", without_flags(notice.message), "warning")
    panels = panels_of(comparison)
    placed = {key for keys in _COMPARISON_PARTS.values() for key in keys}
    for heading, keys in _COMPARISON_PARTS.items():
        chosen = [p for key, p in panels.items() if (key in keys if keys else key not in placed)]
        made = list(
            filter(None, (exhibit_block(panel.title, panel.make, half=True) for panel in chosen))
        )
        if heading:
            yield Heading(heading)
        made.sort(key=lambda block: block.half if isinstance(block, Figure) else 2)
        yield from made or [Paragraph("These data allow none.")] * bool(heading)


def index_blocks(contents: Contents) -> Iterator[Block]:
    answer, inference = contents.answer, contents.inference
    said = [endurance.index_sentence(inference, answer.endurance)]
    if not index_obstacle(inference):
        said.append(endurance.adequacy_sentence(contents.criteria) * bool(contents.criteria))
    yield Paragraph(without_flags(" ".join(filter(None, said))))
    if index_obstacle(inference):
        return
    yield from (warning.callout for warning in index_warnings(contents))
    if contents.control and contents.relative:
        said = [*endurance.relative_sentences(contents.relative, inference)]
        yield Paragraph(" ".join([*said, endurance.control_sentence(contents.control)]))
    entries = (e for e in contents.comparison.entries if e.model.name != contents.model.name)
    others = [entry.answer for entry in entries if entry.answer]
    answers = [answer, *(other for other in others if not index_obstacle(other.inference))]
    inferences = [each.inference for each in answers]
    indices = endurance.indices_table([(each.inference, each.endurance) for each in answers])
    yield Tabulation("Thermal index by each model", indices)
    graph = inference_plot(endurance_chart(inferences, answer.endurance), inference)
    yield Figure("Thermal endurance graph", graph)
    yield Tabulation("End-point times", end_point_table(inferences))
    if contents.criteria:
        yield Tabulation("Adequacy of the test", adequacy_table(contents.criteria))


def moves_blocks(contents: Contents) -> Iterator[Block]:
    yield Paragraph(
        "The same analysis was made of the readings up to each read-out. Each is another chance of "
        "a false pass, so only a look that was agreed beforehand demonstrates a requirement."
    )
    if chart := moves_chart(contents.moves, contents.inference):
        yield Figure("The life after each read-out", Plot(chart))
    yield Tabulation(
        "The answer after each read-out", moves_table(contents.moves, contents.inference)
    )
