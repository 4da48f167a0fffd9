"""Results below a limit of detection or of quantitation, such as ND and <LOQ."""

import re
from dataclasses import replace

import numpy as np

from addt_core.arrays import Bools
from addt_core.data.notes import Notebook
from addt_core.data.options import NONE, ReadOptions
from addt_core.data.text import spellings
from addt_core.data.text.cells import Cells, Texts, coded
from addt_core.data.text.values import Sort, parse
from addt_core.data.text.vocabulary import fold

DETECTION, QUANTITATION = "detection_limit", "quantitation_limit"

_NAMES = {
    DETECTION: r"lod|[mi]?dl|ld|nw?g|ldd|detection limit|limit of detection|nachweisgrenze"
    r"|limite de detec[ct]ion|检出限|検出限界",
    QUANTITATION: r"l?loq|ql|lq|rl|bg|lc|ldq|lor|(?:quanti\w+|reporting) (?:limit|threshold)"
    r"|limit of quanti\w+|bestimmungsgrenze|limite de (?:qu|cu)anti\w+|定量限界?",
}
_ABSENT = r"n\.? ?/?d\.?|not? ?detect\w*|none detected|undetect\w*|bdl|blod|n\.?n\.?|nicht nachweisbar|non detecte|no detectado|未检出|不検出"  # noqa: E501
_CELLS = {
    DETECTION: re.compile(rf"{_ABSENT}|(?:<=?|≤|below) ?(?:{_NAMES[DETECTION]})"),
    QUANTITATION: re.compile(
        rf"bl?l?oq|blq|bql|brl|n\.?q\.?|(?:<=?|≤|below) ?(?:{_NAMES[QUANTITATION]})"
    ),
}
_STATED = {
    keyword: re.compile(
        rf"(?<![a-z])(?:{names})\)?(?: ?[(\[][^)\]]{{1,12}}[)\]])?(?: ?[:=<]| is| of)* ?"
        r"(\d[\d.,]*(?:e-?\d+)?) ?([^\s;,)]*)"
    )
    for keyword, names in (
        _NAMES | {DETECTION: _NAMES[DETECTION] + r"|n\.?d\.?(?= ?[:=] ?<)"}
    ).items()
}


def below_limit(texts: Texts, keyword: str) -> Bools:
    """Which texts say that a result is below that limit."""
    distinct, code = coded(texts)
    return np.array([bool(_CELLS[keyword].fullmatch(fold(t))) for t in distinct], dtype=bool)[code]


def with_limits(cells: Cells, options: ReadOptions, notes: Notebook) -> Cells:
    """Such cells as bounds, where the options or the sheet's own text give the limit."""
    words = (cells.sort == Sort.TEXT) | (cells.sort == Sort.MISSING)
    words &= cells.valued.any(axis=1, keepdims=True)
    for keyword in (DETECTION, QUANTITATION):
        found = words.copy()
        found[words] = below_limit(cells.text[words], keyword)
        if not found.any():
            continue
        given = getattr(options, keyword)
        stated = None if given else _stated(cells, keyword) or _stated(cells, QUANTITATION)
        cells = replace(cells, sort=np.where(found, Sort.MISSING, cells.sort).astype(np.int8))
        if given == NONE or not (given or stated):
            continue
        limit, unit = stated or (float(given), "")
        if not given:  # ND beside an assay of 99% was not determined
            numbers = np.where(cells.sort == Sort.NUMBER, np.abs(cells.number), np.inf)
            least = numbers.min(axis=0)
            found &= (least <= 100 * limit) | np.isinf(least)
        shown = f"{cells.text[found][0]!r} is" if found.any() else ""
        flag = keyword.replace("_", "-")
        notes.about("below-limit", cells.address[found], f"{shown} read as <{limit:g} (--{flag}).")
        cells = replace(
            cells,
            sort=np.where(found, Sort.BELOW, cells.sort).astype(np.int8),
            number=np.where(found, limit, cells.number),
            unit=np.where(found, unit, cells.unit),
        )
    return cells


def _stated(cells: Cells, keyword: str) -> tuple[float, str] | None:
    """The limit and its unit, if the lines round the table give just one."""
    prose = np.flatnonzero((cells.sort[:, 0] < Sort.DATE) & (cells.valued.sum(axis=1) <= 2))
    found = set()
    for row in (*prose[:100], *prose[-100:]):
        for number, unit in _STATED[keyword].findall(fold(" ".join(cells.text[row]))):
            value = parse(number.rstrip(".,").replace(",", ".")).by_point
            found.add((value, spellings.any_unit(unit.rstrip(".")) or ""))
    return found.pop() if len({value for value, _ in found}) == 1 and min(found)[0] > 0 else None
