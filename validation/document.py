"""The manual's pages that show the stored results: every table in a file of its own, and the
leading one between a pair of marks in docs/validation.md."""

import re
from pathlib import Path
from typing import Any

from addt_core.present.accuracy import coverage_rows
from validation.headline import headline_rows
from validation.jobs import ROOT

_PAGE, _TABLES = ROOT / "docs" / "validation.md", ROOT / "docs" / "generated" / "validation.md"
_MARKED = re.compile(r"(?<=<!-- headline -->\n).*?(?=<!-- end -->)", re.DOTALL)
_OPENING = """# Validation: every table

`python tasks.py validate` writes this page. [Validation](../validation.md) says how each study is
run, and what its columns mean.

"""
TITLES = {
    "extrapolation": "Bent lines and oven errors",
    "paths": "Moving plateaus and specimens' speeds",
    "plateau": "Moving plateaus, in models that cannot follow them",
    "paths-walk": "Random-walk errors",
    "blocked": "Sound tests that are blocked",
    "step-stress": "Step-stress tests",
    "lots": "Lots",
    "interim": "The chances given to tests under way",
    "spline-4.1": "Xie et al., section 4.1",
    "spline-4.2": "Xie et al., section 4.2",
    "spline-table-6": "Xie et al., Table 6",
    "semor": "Bhuyan and Sengupta, Tables 1 and 2",
    "nprals": "Shiau and Lin, section 5",
}


def pages(results: dict[str, Any]) -> dict[Path, str]:
    headline = _table(headline_rows(results))
    return {
        _PAGE: _MARKED.sub(lambda _: headline, _PAGE.read_text("utf-8")),
        _TABLES: _every_table(results),
    }


def _every_table(results: dict[str, Any]) -> str:
    parts = [_OPENING]
    for name in sorted(results["papers"], key=list(TITLES).index):
        parts.append(f"## {TITLES[name]}\n\n{_table(results['papers'][name])}")
    for model in dict.fromkeys(key.partition("/")[0] for key in results["coverage"]):
        parts.append(f"## Coverage of `{model}`\n\n")
        for title, about, rows in coverage_rows(results, model):
            parts.append(f"**{title}.** {about}.\n\n{_table(rows)}")
    return "".join(parts).rstrip() + "\n"


def _table(rows: list[dict[str, str]]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"
