import pytest
from dash import html

from addt_core.web.answer_card import warnings_view


def texts(messages):
    return [message.children[1].children for message in messages]


@pytest.mark.parametrize(("count", "lines"), [(0, 3), (3, 3), (2, 2)])
def test_a_few_warnings_all_show(count, lines):
    warnings = [f"Warning {n}" for n in range(count)]
    assert texts(warnings_view(warnings, lines)) == warnings


@pytest.mark.parametrize(("count", "lines", "folded"), [(4, 3, 2), (7, 3, 5), (3, 2, 2)])
def test_later_warnings_fold_under_their_count_and_none_is_lost(count, lines, folded):
    warnings = [f"Warning {n}" for n in range(count)]
    *shown, fold = warnings_view(warnings, lines)
    summary, *hidden = fold.children
    assert isinstance(fold, html.Details)
    assert (summary.children, len(hidden)) == (f"{folded} more warnings", folded)
    assert texts([*shown, *hidden]) == warnings
