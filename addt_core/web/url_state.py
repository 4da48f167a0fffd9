"""A page's settings are its URL's query: the study, and the command's flags as keywords."""

from collections.abc import Mapping
from urllib.parse import urlencode

import dash

Query = dict[str, str | list[str]]

_MOST_KEYS, _MOST_VALUES, _LONGEST = 80, 20, 500


def clean_query(given: object) -> Query:
    """Whatever a browser sent, as bounded text. Empty values are dropped."""
    query: Query = {}
    for key, value in list(given.items())[:_MOST_KEYS] if isinstance(given, Mapping) else ():
        values = value[:_MOST_VALUES] if isinstance(value, list) else [value]
        texts = [str(each)[:_LONGEST] for each in values if each is not None and each != ""]
        if texts:
            query[str(key)[:_LONGEST]] = texts if len(texts) > 1 else texts[0]
    return query


def one(query: Query, key: str) -> str:
    """The setting's last value, or ""."""
    return (every(query, key) or [""])[-1]


def every(query: Query, key: str) -> list[str]:
    value = query.get(key, [])
    return [value] if isinstance(value, str) else value


def link_to(path: str, query: Mapping[str, str | list[str]] | None = None) -> str:
    return dash.get_relative_path(path) + (f"?{urlencode(query, doseq=True)}" if query else "")
