"""The tables of docs/validation.md, each written between a pair of marks."""

import re
from typing import Any

from addt_core.present.accuracy import coverage_rows
from validation.jobs import ROOT

DOCUMENT = ROOT / "docs" / "validation.md"
_NONE = "No results are stored: run `python tasks.py validate`.\n"
_MARKED = re.compile(r"(<!-- (coverage|paper): (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_tables(text: str, results: dict[str, Any]) -> str:
    def filled(marks: re.Match[str]) -> str:
        opening, kind, name, closing = marks.groups()
        if kind == "paper":
            return opening + (_table(results["papers"].get(name, [])) or _NONE) + closing
        parts = [
            f"**{title}.** {about}.\n\n{_table(rows)}"
            for title, about, rows in coverage_rows(results, name)
        ]
        return opening + ("".join(parts) or _NONE) + closing

    return _MARKED.sub(filled, text)


def _table(rows: list[dict[str, str]]) -> str:
    if not rows:
        return ""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"
