"""Whether an appended file is a later read-out of the same test, and not of something else."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from addt_core.data.roles import evidence
from addt_core.data.text import vocabulary
from addt_core.data.text.headings import heading_of
from addt_core.data.text.labels import label_of, names_the_test, quantity_in
from addt_core.data.text.vocabulary import fold
from addt_core.data.tidy import USED, TidyTable

Subject = Mapping[str, str]  # such as {"material": "polyamide"}


def subject_in(titles: Sequence[str], measured: str) -> Subject:
    """What a table's titles and headings say was tested, and what was measured."""
    subject = {}
    for title in reversed(titles):
        key, colon, value = title.replace("=", ":").partition(":")
        heading = heading_of(key)
        named = heading.mentions(vocabulary.GROUP) and len(heading.words) <= 2
        if colon and named and not names_the_test(key) and not heading.mentions(vocabulary.OVEN):
            subject[heading.label] = label_of(value.strip()).rest
    return subject | {"property": measured or quantity_in(titles)}


def other_tests(
    tidy: TidyTable, subjects: Mapping[int, Subject], pooled: bool
) -> Iterator[tuple[int, str]]:
    """Each appended source that seems to be of something else, with how that shows.

    The numbers of `pooled` materials are expected to differ.
    """
    for source in np.unique(tidy.source[tidy.source > 0]).tolist():
        first, own = subjects.get(0, {}), subjects.get(source, {})
        differing = (k for k in own if own[k] and fold(first.get(k) or own[k]) != fold(own[k]))
        if key := next(differing, None):
            yield source, f"its {key} is {own[key]!r}, where the study's is {first[key]!r}"
        elif not pooled and (sign := _numbers_differ(tidy, source)):
            yield source, sign


def _numbers_differ(tidy: TidyTable, source: int) -> str:
    """The first new read-out of each oven, against the earlier one that is nearest in time."""
    old, new = (
        np.flatnonzero(tidy.having(USED) & own)
        for own in (tidy.source < source, tidy.source == source)
    )
    if len(old) < 3 or not len(new):
        return ""
    time, response = tidy.time, tidy.response
    condition = evidence.conditions_of(tidy.stress)
    cell = evidence.crossed(condition, evidence.coded_numbers(time))
    spare = len(old) - evidence.distinct(cell[old])
    scatter = np.sqrt(np.sum(evidence.within(response[old], cell[old]) ** 2) / max(spare, 1))
    span, size = np.ptp(np.quantile(response[old], [0.05, 0.95])), np.abs(np.median(response[old]))
    far, pairs = [], []
    for oven in np.unique(condition[new])[:50]:
        rows = new[condition[new] == oven]
        rows = rows[time[rows] == time[rows].min()]
        at = time[rows[0]]
        known = old[(condition[old] == oven) | (time[old] == 0)]
        if not len(known):
            continue
        away = np.abs(time[known] - at)
        near = known[away == away.min()]
        then, here = time[near[0]], np.median(response[near])
        value = np.median(response[rows])
        if then == at:
            allowed = max(6 * scatter, 0.25 * abs(here), 0.5 * span)
        elif then == 0:  # another oven, which may do anything
            continue
        else:
            allowed = max(6 * scatter, 0.5 * size, 3 * span * max(at / then - 1, 1))
        far.append(abs(value - here) > allowed)
        pairs += [(value, here)] * bool(far[-1])
    if 2 * sum(far) <= len(far):
        return ""
    return "it has readings of about {:.3g} where the study has {:.3g}".format(*pairs[0])
