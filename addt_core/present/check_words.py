"""The result of checking an analysis by simulation."""

from addt_core.analysis.coverage_check import CoverageCheck
from addt_core.data.numerals import percent
from addt_core.models.exhibits import Cell, Table
from addt_core.present.planning.words import chance_text, measure_label, refusal_text


def verdict(check: CoverageCheck) -> tuple[str, bool]:
    """One sentence, and whether it is good news."""
    found = {key: check.finding(key) for key in check.coverage}
    judged = [key for key, finding in found.items() if finding != "no-intervals"]
    if not judged:
        return "No simulated test gave an interval, so this design cannot be relied on.", False
    opening = f"On this design the {percent(check.level)} interval"
    held = {key: chance_text(check.coverage[key].covered, 1) for key in judged}
    first = judged[0]
    if narrow := [key for key in judged if found[key] == "too-narrow"]:
        key = narrow[0]
        text = f"{opening} for the {_name(key)} is too narrow: "
        text += f"it held the truth in {held[key]} of tests"
        if key != first:
            text += f", against {held[first]} for the {_name(first)}"
        elif narrow[1:]:
            text += f", and {len(narrow) - 1} more of the intervals fall short too"
        return text + ".", False
    kept = "is wider than it need be" if found[first] == "too-wide" else "keeps its word"
    text = f"{opening} for the {_name(first)} {kept}: it held the truth in {held[first]} of tests"
    missing = 1 - check.coverage[first].intervals / check.tests
    if missing > 0.05:
        return f"{text} that gave one, but {percent(missing, 2)} gave none.", False
    return text + ".", True


def coverage_table(check: CoverageCheck) -> Table:
    rows: list[list[Cell]] = []
    for key, coverage in check.coverage.items():
        misses = (coverage.too_high.value, coverage.too_low.value)
        rows.append(
            [
                measure_label(key),
                chance_text(coverage.covered, 1),
                *(f"{100 * miss:.1f}%" if coverage.intervals else "" for miss in misses),
                f"{coverage.open:,}",
                f"{check.tests - coverage.intervals:,}",
            ]
        )
    columns = {
        "measure": "Interval for",
        "covered": "Held the truth",
        "too_high": "Too high",
        "too_low": "Too low",
        "open": "Open",
        "none": "None",
    }
    caption = "In brackets: the Monte Carlo standard error. A life that is too high is unsafe."
    return Table(
        columns, rows, caption + f" {refusal_text(check.refusals)}." * bool(check.refusals)
    )


def _name(key: str) -> str:
    label = measure_label(key).removesuffix(", σ")
    return label[0].lower() + label[1:]
