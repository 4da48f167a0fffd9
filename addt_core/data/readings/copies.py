"""Readings that the files hold twice: a baseline under each oven, or rows that are sent again.

A copy is known by what its cells hold now, or by what they held before they were corrected. So a
correction to one copy stands for all.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.notes import Notebook
from addt_core.data.roles import evidence
from addt_core.data.text.cells import coded
from addt_core.data.tidy import DUPLICATE, MISSING, USED, Revision, TidyTable

_BEYOND_CHANCE = 3  # distinct readings that two baselines, or two files, share
_MOST_BASELINES = 50  # that each is compared with


def without_copies(tidy: TidyTable, uncorrected: TidyTable | None, notes: Notebook) -> TidyTable:
    """One copy of each. `uncorrected` is the same table as it is read without corrections."""
    was = _as_it_was(tidy, uncorrected) if uncorrected else tidy
    for later in np.unique(tidy.source)[1:].tolist():
        tidy = _without_resent(tidy, was, later, notes)
    return tidy if tidy.is_repeated else _with_one_baseline(tidy, was, notes)


def may_have_copies(tidy: TidyTable) -> bool:
    ovens = evidence.conditions_of(tidy.stress[tidy.time == 0])
    return bool(tidy.source.any() or (ovens.any() and not tidy.is_repeated))


def _as_it_was(tidy: TidyTable, uncorrected: TidyTable) -> TidyTable:
    """Row for row, with what the cells held."""
    if uncorrected.stresses != tidy.stresses or uncorrected.is_repeated != tidy.is_repeated:
        return tidy
    _, now, then = np.intersect1d(tidy.address, uncorrected.address, return_indices=True)
    columns = {name: getattr(tidy, name).copy() for name in ("time", "stress", "response", "unit")}
    for name, values in columns.items():
        values[now] = getattr(uncorrected, name)[then] + len(tidy.unit_names) * (name == "unit")
    return replace(tidy, unit_names=tidy.unit_names + uncorrected.unit_names, **columns)


def _without_resent(tidy: TidyTable, was: TidyTable, later: int, notes: Notebook) -> TidyTable:
    """A file that repeats most of a read-out, or most of the study, sends that again. A reading
    that differs there is a revised value, which takes the place of the earlier one."""
    earlier = np.flatnonzero((tidy.source < later) & ~tidy.having(DUPLICATE))
    own = np.flatnonzero(tidy.source == later)
    cells = _cells(tidy, was)
    twin = np.full(len(tidy), -1)
    for version, cell in zip((tidy, was), cells, strict=True):
        waiting = np.setdiff1d(earlier, twin), own[twin[own] < 0]
        keys = evidence.crossed(cell, evidence.coded_numbers(version.response))
        first, second = _pairs(keys, *waiting)
        twin[second] = first
    cell, present = cells[0], ~tidy.having(MISSING)
    same, unmatched = own[twin[own] >= 0], np.setdiff1d(earlier[present[earlier]], twin)
    repeats = np.bincount(cell[same[present[same]]], minlength=cell.max() + 1)
    held = np.bincount(cell[earlier[present[earlier]]], minlength=len(repeats))
    cumulative = repeats.sum() >= max(_BEYOND_CHANCE, held.sum() / 2)
    # A new specimen may chance to match an old one, but not most of a read-out.
    sent_again = (cumulative | (repeats == held) | ((repeats > 1) & (2 * repeats > held)))[cell]
    twin[same[~sent_again[same]]] = -1
    old, new = _pairs(cell, unmatched, own[(present & sent_again & (twin < 0))[own]])
    twin[new] = old
    revisions: list[Revision] = []
    response, censor, status = tidy.response.copy(), tidy.censor.copy(), tidy.status.copy()
    resent = own[twin[own] >= 0]
    corrected = _differ(tidy, was)
    resent = resent[present[resent] | present[twin[resent]]]
    for index in resent[
        corrected[twin[resent]] | (response[resent] != response[twin[resent]])
    ].tolist():
        kept = int(twin[index])
        stands = bool(corrected[kept] and not corrected[index])
        if not (cell[index] == cell[kept] and response[index] == response[kept]):
            revisions.append(Revision(index, kept, float(response[kept]), stands))
        if not stands:
            response[kept], censor[kept], status[kept] = (
                response[index],
                censor[index],
                status[index],
            )
    status[resent] = DUPLICATE
    _note_resent(tidy, resent, revisions, notes)
    revised = (*tidy.revisions, *revisions)
    return replace(tidy, response=response, censor=censor, status=status, revisions=revised)


def _note_resent(tidy: TidyTable, resent: Ints, revisions: list[Revision], notes: Notebook) -> None:
    same = np.setdiff1d(resent, [each.later for each in revisions]).astype(np.int64)
    notes.about(
        "duplicate-reading", tidy.address[same], "already in an earlier file, and kept once."
    )
    for stands, message in (
        (True, "sent again, but corrected in an earlier file. The correction stands."),
        (False, "sent again with another value, which replaces the earlier one."),
    ):
        rows = [each.later for each in revisions if each.correction_stands == stands]
        notes.about("revised-reading", tidy.address[rows], message)


def _cells(tidy: TidyTable, was: TidyTable) -> tuple[Ints, Ints]:
    """A code for each time, stress and unit, now and as it was. The two share their codes."""
    keys = [np.concatenate([getattr(t, name) for t in (tidy, was)]) for name in ("time", "stress")]
    if tidy.is_repeated:
        names = [np.array(each.unit_names, dtype=object)[each.unit] for each in (tidy, was)]
        keys.append(coded(np.concatenate(names))[1])
    now, then = np.split(evidence.conditions_of(np.column_stack(keys)), 2)
    return now, then


def _differ(tidy: TidyTable, was: TidyTable) -> Bools:
    """Which readings were corrected."""
    now, then = _cells(tidy, was)
    both_missing = np.isnan(tidy.response) & np.isnan(was.response)
    return (now != then) | ((tidy.response != was.response) & ~both_missing)


def _pairs(keys: Ints, first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """The nth of `first` that has a key, with the nth of `second` that has it."""
    numbered = []
    for rows in (first, second):
        order = np.argsort(keys[rows], kind="stable")
        ordered, nth = keys[rows][order], np.empty(len(rows), np.int64)
        nth[order] = np.arange(len(rows)) - ordered.searchsorted(ordered)
        numbered.append(keys[rows] * len(keys) + nth)
    _, left, right = np.intersect1d(numbered[0], numbered[1], return_indices=True)
    return first[left], second[right]


def _with_one_baseline(tidy: TidyTable, was: TidyTable, notes: Notebook) -> TidyTable:
    """A copy may have gaps. One that differs otherwise may be other specimens, and is kept."""
    used = tidy.having(USED)
    baseline = np.flatnonzero((used | tidy.having(MISSING)) & (tidy.time == 0))
    oven = evidence.conditions_of(tidy.stress[baseline])
    batches = np.split(baseline[np.argsort(oven, kind="stable")], np.cumsum(np.bincount(oven))[:-1])
    kept: defaultdict[int, list[Ints]] = defaultdict(list)  # by the number of their cells
    copies, alike = np.zeros((2, len(tidy)), dtype=bool)
    response = tidy.response.copy()
    for cells in sorted(batches, key=lambda rows: (-used[rows].sum(), rows.min(initial=0))):
        rows = cells[used[cells]]
        for other in chain(*(kept[size][:_MOST_BASELINES] for size in {len(rows), len(cells)})):
            for version in dict.fromkeys((tidy, was)):
                own, shared = (
                    _counts(version, rows),
                    _counts(version, rows) & _counts(version, other),
                )
                whole = len(rows) == len(other) or len(shared) >= _BEYOND_CHANCE
                if shared == own and whole and not copies[rows].any():
                    copies[rows] = True
                    if version is not tidy:
                        _carry_corrections(response, tidy, was, rows, other)
                alike[rows] |= len(shared) > _BEYOND_CHANCE and shared.total() >= 0.75 * len(rows)
        if not copies[rows].any():
            for size in {len(rows), len(cells)}:
                kept[size].append(rows)
    message = "the same time-zero readings again, under another stress. One copy is kept"
    corrected = copies & (tidy.response != was.response)
    notes.about(
        "duplicate-baseline",
        tidy.address[copies],
        f"{message}{', with any correction' * bool(corrected.any())}.",
    )
    message = "nearly the same time-zero readings as under another stress. All are kept: exclude "
    notes.about(
        "alike-baseline", tidy.address[alike & ~copies], f"{message}these if they are copies."
    )
    return replace(tidy.marked(copies, DUPLICATE), response=response)


def _counts(tidy: TidyTable, rows: Ints) -> Counter[tuple[float, int]]:
    """A cell that held no number counts as infinity, which is equal to itself."""
    values = np.nan_to_num(tidy.response[rows], nan=np.inf)
    return Counter(zip(values.tolist(), tidy.censor[rows].tolist(), strict=True))


def _carry_corrections(
    response: Floats, tidy: TidyTable, was: TidyTable, copy: Ints, kept: Ints
) -> None:
    """From a copy that is dropped to the one that is kept, unless that was corrected too."""
    into, source = _pairs(evidence.coded_numbers(was.response), kept, copy)
    carried = (tidy.response[source] != was.response[source]) & (
        response[into] == was.response[into]
    )
    response[into[carried]] = tidy.response[source[carried]]
