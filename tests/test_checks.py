"""The registry of checks agrees with the source and with the manual.

`python -m tests.test_checks` writes the manual's tables again.
"""

import ast
import re
import tomllib
from itertools import groupby
from pathlib import Path

import pytest

from addt_core.checks import CHECKS, Notice

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/generated/checks.md"
MARK = "<!-- The rest is written from addt_core/checks.toml by `python -m tests.test_checks`. -->\n"


def page():
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK.rstrip()]
    for topic, checks in groupby(CHECKS.values(), lambda check: check.topic):
        lines += [
            "",
            f"## {topic}",
            "",
            "| Code | Severity | Meaning | What to do |",
            "|---" * 4 + "|",
        ]
        for check in sorted(checks, key=lambda check: check.code):
            severity = " or ".join(check.severities) + "; blocks" * check.blocks
            cost = "" if check.cost == "none" else f" *Costs: {check.cost}.*"
            row = f"| `{check.code}` | {severity} | {check.meaning}{cost} | {check.remedy} |"
            lines.append(re.sub(r"\((--[^)]+)\)", r"(`\1`)", row))
    return "\n".join(lines) + "\n"


@pytest.fixture(scope="module")
def source():
    paths = [*ROOT.glob("addt_core/**/*.py"), *ROOT.glob("pages/*.py")]
    return [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def texts(nodes):
    return {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}


def test_the_manual_lists_the_registry():
    assert PAGE.read_text(encoding="utf-8") == page(), "Run python -m tests.test_checks"


def test_each_code_has_one_entry_under_a_known_topic():
    registry = tomllib.loads((ROOT / "addt_core/checks.toml").read_text(encoding="utf-8"))
    del registry["topics"]
    assert [code for topic in registry.values() for code in topic] == list(CHECKS)
    for check in CHECKS.values():
        assert set(check.severities) <= {"note", "warning", "withhold"}
        assert check.remedy or not (check.blocks or "withhold" in check.severities)
        assert check.cost in ("none", "curve", "refits")


def test_every_code_in_the_source_is_registered(source):
    """Those on paths that no other test takes too."""
    calls = [node for node in source if isinstance(node, ast.Call) and node.args]
    raising = re.compile(r"(Notice|judged|untested|.*notes\.(add|about))$")
    codes = [call.args[0] for call in calls if raising.match(ast.unparse(call.func))]
    codes += [
        arm for code in codes if isinstance(code, ast.IfExp) for arm in (code.body, code.orelse)
    ]
    assert len(texts(codes)) > 100
    assert texts(codes) - set(CHECKS) == set()


def test_every_registered_code_is_in_the_source(source):
    assert set(CHECKS) - texts(source) == set()


def test_a_notice_takes_its_severity_from_the_registry():
    assert Notice("no-degradation", "Flat.").severity == "withhold"
    assert Notice("temperature-unit", "Guessed.").severity == "note"
    assert Notice("temperature-unit", "Guessed.", "warning").doubt


def test_what_is_not_registered_cannot_be_raised():
    with pytest.raises(LookupError, match="needs an entry"):
        Notice("no-such-code", "Something.")
    with pytest.raises(LookupError, match="does not let"):
        Notice("no-degradation", "Flat.", "note")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
