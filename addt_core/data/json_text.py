"""Reading JSON that a user sent, in a file or in a request."""

import json
from typing import Any

DEEPEST = 100  # far beyond what the product writes, and far short of Python's limit on recursion


def parse_json(text: str | bytes) -> Any:
    """Raises ValueError unless it is JSON with at most DEEPEST levels."""
    too_deep = ValueError(f"The JSON is nested more than {DEEPEST} levels deep.")
    try:
        value = json.loads(text)
    except RecursionError:
        raise too_deep from None
    level = [value]
    for _ in range(DEEPEST):
        members = (each.values() if isinstance(each, dict) else each for each in _nests(level))
        if not (level := [member for some in members for member in some]):
            return value
    if _nests(level):
        raise too_deep
    return value


def _nests(values: list[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, dict | list)]
