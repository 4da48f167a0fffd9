"""A page's settings are its URL's query: the study, and the command's flags as keywords."""

from collections.abc import Mapping
from urllib.parse import parse_qs, urlencode

import dash

from addt_core.errors import OptionError

Query = dict[str, str | list[str]]

# The state of one visit to a page, which is neither saved nor remembered.
PASSING = ("visit", "cancelled", "check", "about", "plan_suggest", "step", "pinned")
BLANK = "?"  # stands for a box that must have a value, and has been emptied

_MOST_KEYS, _MOST_VALUES, _LONGEST = 200, 100, 20_000


def clean_query(given: object) -> Query:
    """Whatever a browser sent, as text. Empty values are dropped, and nothing else is."""
    query: Query = {}
    for key, value in given.items() if isinstance(given, Mapping) else ():
        values = value if isinstance(value, list) else [value]
        if texts := [str(each) for each in values if each is not None and each != ""]:
            query[str(key)] = texts if len(texts) > 1 else texts[0]
    return query


def checked_query(given: object) -> Query:
    """The same, for work to be done on. Raises OptionError if it is more than a page can hold."""
    query = clean_query(given)
    if len(query) > _MOST_KEYS:
        raise OptionError(f"A page holds at most {_MOST_KEYS} settings. Open the study afresh.")
    for key in query:
        values = every(query, key)
        if len(values) > _MOST_VALUES or len(key) + sum(map(len, values)) > _LONGEST:
            raise OptionError(
                f"The setting “{key[:40]}” is too long: a page holds {_MOST_VALUES} values of one "
                f"setting, and {_LONGEST:,} characters. Shorten it, or use the addt command."
            )
    return query


def one(query: Query, key: str) -> str:
    """The setting's last value, or ""."""
    return (every(query, key) or [""])[-1]


def every(query: Query, key: str) -> list[str]:
    value = query.get(key, [])
    return [value] if isinstance(value, str) else value


def link_to(path: str, query: Mapping[str, str | list[str]] | None = None) -> str:
    return dash.get_relative_path(path) + (f"?{urlencode(query, doseq=True)}" if query else "")


def query_in(search: str) -> Query:
    """From the text that follows an address's path."""
    return clean_query(parse_qs(search.removeprefix("?")))
