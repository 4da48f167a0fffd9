import pytest

from addt_core.data.json_text import DEEPEST, parse_json


@pytest.mark.parametrize(("opening", "closing"), [("[0,", "]"), ('{"a":', "}")])
def test_the_limit_on_nesting_is_exact(opening, closing):
    assert parse_json(opening * DEEPEST + "1" + closing * DEEPEST)
    for depth in (DEEPEST + 1, 100_000):
        with pytest.raises(ValueError, match="nested"):
            parse_json(opening * depth + "1" + closing * depth)
