"""The columns or rows of a wide table: which are specimens, and of which property."""

import re
import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.data.text import vocabulary
from addt_core.data.text.headings import heading_of, without_unit

_SERIAL = re.compile(r"\d+|(?<![^\W_])(?:[A-Za-z]|[IVX]+)(?![^\W_])")


def serial(names: Sequence[str]) -> Bools:
    """Which names run in a series with another, as "S1" and "S2" or "A" and "B" do."""
    shapes = [_SERIAL.sub("#", name) for name in names]
    members: dict[str, set[str]] = {}
    for shape, name in zip(shapes, names, strict=True):
        members.setdefault(shape, set()).add(name)
    return np.array([not shape or len(members[shape]) > 1 for shape in shapes], dtype=bool)


def stem_of(name: str) -> str | None:
    """What is left of a numbered heading: "strength" of "Strength 2". None if not numbered."""
    plain = re.sub(r"[(\[][^)\]]*[)\]]", "", name).strip()
    if plain and not re.search(r"\d|(?:^|[ _.-])[A-Za-z]$|(?:^| )[IVX]+$", plain):
        return None
    words = heading_of(re.sub(r"\d+", " ", plain)).words
    return " ".join(word for word in words if _is_long(word) and not _is_naming(word))


def _is_long(word: str) -> bool:
    return len(word) > 3 or any(ord(sign) > 0x2E80 for sign in word)  # a Chinese word is short


def _is_naming(word: str) -> bool:
    return any(vocabulary.fold(word) in words for words in vocabulary.NAMING)


def unnumbered(name: str) -> str:
    """A heading less its replicate number and unit: "L" of "Unit 1 L (mm)"."""
    name = without_unit(name)
    alone = list(re.finditer(r"(?<![^\W_])\d+(?![^\W_])", name))
    marks = alone or list(re.finditer(r"\d+", name)) or list(_SERIAL.finditer(name))
    if not marks:
        return name
    before, after = name[: marks[-1].start()].rstrip(" _.#-"), name[marks[-1].end() :]
    last = re.search(r"[^\W\d_]+$", before)
    if last and (_is_naming(last[0]) or (len(last[0]) == 1 and without_unit(after).strip(" _.-"))):
        before = before[: last.start()]
    return f"{before.rstrip(' _.,-')} {after.lstrip(' _.,-')}".strip().removesuffix("()").strip()


def worked_out(values: Floats, names: Sequence[str], groups: Sequence[Hashable]) -> Bools:
    """Which series, the rows of `values`, are made from the numbered specimens before them.

    Such a series has a name that is out of their series, and either that name says so or its
    numbers follow from theirs.
    """
    numbered, found = serial(names), np.zeros(len(names), dtype=bool)
    if numbered.all():
        return found
    specimens: list[int] = []
    for index, name in enumerate(names):
        if numbered[index]:
            last = specimens[-1] if specimens else -2
            goes_on = last == index - 1 and groups[last] == groups[index]
            specimens = specimens if goes_on else []
            specimens.append(index)
        elif len(specimens) > 1:
            said = heading_of(name).mentions(vocabulary.WORKED_OUT) or re.search(r"±|\+/-|^%", name)
            alone = name not in (names[each] for each in specimens)
            found[index] = alone and (bool(said) or follows_from(values[index], values[specimens]))
    return found


def follows_from(series: Floats, others: Floats, chance: float = 0.05) -> bool:
    """Whether a series is, to within rounding, a straight-line function of the others' mean or
    median, as a retention or a loss is; or a multiple of their spread.

    One that is like them in size must fit so much better than they do that a specimen would have
    no more than this `chance` of it.
    """
    both = np.isfinite(series) & (np.isfinite(others).sum(axis=0) > 1)
    series, others = series[both][:500], others[:, both][:, :500]
    if len(series) < 4 or np.ptp(series) < 8 * (step := _step(series)):
        return False
    with warnings.catch_warnings(action="ignore"):
        mean, spread = np.nanmean(others, axis=0), np.nanstd(others, axis=0, ddof=1)
        unlike = np.median(np.abs(series - mean)) > 10 * np.median(spread) and chance > 0.01
        rounding = _step(others[np.isfinite(others)])
        for statistic in (spread, spread / mean) if unlike else ():
            factor = statistic @ series / (statistic @ statistic)
            if np.abs(series - factor * statistic).max() <= 0.8 * step + 0.02 * series.max():
                return True
        filled = np.where(np.isfinite(others), others, mean)
        for statistic in (mean, np.nanmedian(others, axis=0)):
            slope, miss = _line(statistic, series)
            usual = abs(slope) * np.median([_line(statistic, each)[1] for each in filled])
            telling = max(miss, 0.4 * step) < usual * chance ** (1 / (len(series) - 2))
            if miss <= 0.8 * step + 0.6 * abs(slope) * rounding and (unlike or telling):
                return True
    return False


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    """The slope of y on x, and the largest miss."""
    x, y = x - x.mean(), y - y.mean()
    slope = x @ y / (x @ x)
    return float(slope), float(np.abs(y - slope * x).max())


def _step(values: Floats) -> float:
    """The last decimal place that the numbers are written to."""
    for places in range(7):
        if np.allclose(values, values.round(places), rtol=1e-12, atol=0):
            return 10.0**-places
    return 1e-7 * float(np.abs(values).max())


def by_property(values: Floats, names: Sequence[str], captions: Sequence[str]) -> list[str]:
    """For each series, a row of `values`, the heading of its property; all "" if there is one.

    Long words and units tell properties apart. Initials, and the text that stands over several
    columns, do so if the names or the numbers bear them out.
    """
    units = [heading_of(name).unit or "" for name in names]
    units = [
        u * (len(u) > 1 or u == "%" or without_unit(n) != n)
        for u, n in zip(units, names, strict=True)
    ]
    short = [unnumbered(name) for name in names]
    stems = [_stem(name) for name in names]
    headings = [
        f"{text or 'response'} ({unit})" if unit else text or "response"
        for text, unit in zip(short, units, strict=True)
    ]
    initials = [re.sub(r"[\W\d_]", "", text) for text in short]
    worded = all(units) and min(map(len, initials)) > 1 and len(set(initials)) == len(set(short))
    if _several(short) and (worded or _set_apart(values, short)):
        return headings
    keys = list(zip(stems, units, strict=True))
    if _several(keys) or (all(units) and len(set(units)) > 1):
        first = dict(reversed(list(zip(keys, headings, strict=True))))
        return [first[key] for key in keys]
    repeated = len(set(names)) < len(names)
    if _several(captions) and all(captions) and (repeated or _set_apart(values, captions)):
        return list(captions)
    return [""] * len(names)


def _stem(name: str) -> str:
    stem = stem_of(name)
    return heading_of(name).label if stem is None else stem


def _several(keys: Sequence[Hashable]) -> bool:
    return sum(keys.count(key) > 1 for key in set(keys)) > 1 and len(keys) < 2000


def _set_apart(values: Floats, keys: Sequence[str]) -> bool:
    """Whether the families differ, from the start, far more than their members do."""
    families = [values[[key == each for each in keys]] for key in dict.fromkeys(keys)]
    with warnings.catch_warnings(action="ignore"):
        means = np.array([np.nanmean(family, axis=0) for family in families])
        within = np.sqrt(np.nanmean([np.nanvar(each, axis=0, ddof=1) for each in families], axis=0))
        gap = np.nanmax(means, axis=0) - np.nanmin(means, axis=0)
        start = np.argmax(np.isfinite(gap))
        size = np.nanmax(np.abs(means[:, start]))
        change = np.nanmax(means, axis=1) - np.nanmin(means, axis=1)
        return bool(gap[start] > max(8 * within[start], 0.25 * size, 0.2 * np.nanmin(change)))
