"""The stored figures, and the manual's pages that show them: every row in a file of its own, and
the headline rows between a pair of marks in docs/performance.md."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from addt_core.data.numerals import short
from benchmarks.harness import Figure, Row

# By the module that has the rows, in the order in which they are run.
TITLES = {
    "start_up": "Starting and compiling",
    "models": "Fits and bootstraps",
    "processes": "Process models",
    "sliders": "Sliders",
    "properties": "Several properties, and the standards",
    "profiles": "A long service profile",
    "reporting": "The report",
    "scaling": "Ten times the size",
    "planning": "Plans, and two workers",
    "load": "A shared server",
}

_FIGURES = Path(__file__).with_name("figures.json")
_DOCS = Path(__file__).parents[1] / "docs"
_MARKED = re.compile(r"(?<=<!-- headline -->\n).*?(?=<!-- end -->)", re.DOTALL)
_OPENING = """# Performance: every row

`python tasks.py bench` writes this page. [Performance](../performance.md) has the method.
"""


def write(groups: Mapping[str, list[Row]], measured: Mapping[str, Figure]) -> None:
    """Rows that were not `measured` keep their stored figures."""
    rows = [row for group in groups.values() for row in group]
    stored = {work: Figure(*pair) for work, pair in json.loads(_FIGURES.read_bytes()).items()}
    known = stored | dict(measured)
    figures = {row.work: known[row.work] for row in rows if row.work in known}
    lines = ",\n".join(f"{json.dumps(work)}: {json.dumps(each)}" for work, each in figures.items())
    sections = [f"## {TITLES[name]}\n\n{table(group, figures)}" for name, group in groups.items()]
    page, headline = _DOCS / "performance.md", table((r for r in rows if r.headline), figures)
    texts = {
        _FIGURES: f"{{\n{lines}\n}}\n",
        _DOCS / "generated" / "benchmarks.md": "\n".join([_OPENING, *sections]),
        page: _MARKED.sub(lambda _: headline + "\n", page.read_text("utf-8")),
    }
    for path, text in texts.items():
        path.write_text(text, "utf-8", newline="\n")


def table(rows: Iterable[Row], figures: Mapping[str, Figure]) -> str:
    lines = ["| Work | Measured | Target | Time |", "|---|---|---|---|"]
    for row in rows:
        measured, time = "not measured", ""
        if figure := figures.get(row.work):
            measured = short(figure.value) + " (missed)" * (not row.meets(figure))
            if seconds := figure.seconds:
                time = f"{short(seconds)} s" if seconds >= 1 else f"{short(1000 * seconds)} ms"
        target = f"{'at least' if row.at_least else 'at most'} {short(row.target, 6)} {row.unit}"
        lines.append(f"| {row.work} | {measured} | {target} | {time} |")
    return "\n".join(lines) + "\n"
