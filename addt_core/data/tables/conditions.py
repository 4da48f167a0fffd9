"""The stresses that titles and the names of sheets give to the blocks under them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.data.text import vocabulary
from addt_core.data.text.headings import heading_of
from addt_core.data.text.labels import (
    HUMIDITY,
    TEMPERATURE,
    TIME,
    UNAGED,
    label_of,
    other_settings,
)
from addt_core.data.text.values import Sort, parse
from addt_core.data.units import from_kelvin, to_kelvin

ROOM = (15, 30)  # °C

Labels = tuple[Sequence[str], str]  # a block's titles, nearest first, and its sheet's name

_NEAR = 4  # titles
_CLAUSES = re.compile(r"[;|]|, |(?<=\d°[CF]) |(?<=\d °[CF]) |(?<=\d[CF℃]) |(?<=\d [CF℃]) ")


@dataclass(frozen=True)
class _Mention:
    """A temperature in a title. `context` is the wording round it, which other blocks share."""

    text: str
    context: str
    near: bool
    plain: bool
    ageing: bool
    measuring: bool

    @property
    def celsius(self) -> float:
        value = parse(self.text)
        return float(from_kelvin(to_kelvin(value.by_point, value.unit or "°C"), "°C"))

    @property
    def of_the_room(self) -> bool:
        return self.measuring and ROOM[0] <= self.celsius <= ROOM[1]


def conditions_of(blocks: Sequence[Labels]) -> list[dict[str, str]]:
    """Each block's settings as text, such as "85 °C", under the name of the stress.

    A setting that is the same for all is left out, unless it is plainly the oven's temperature.
    """
    found: list[dict[str, str]] = [{} for _ in blocks]
    columns = {TEMPERATURE: _temperatures(blocks)}
    if len(blocks) > 1:
        columns |= {role: _settings(blocks, role) for role in (HUMIDITY, TIME)}
        columns |= _other_stresses(blocks, columns[TEMPERATURE])
    for role, texts in columns.items():
        for own, text in zip(found, texts, strict=True):
            own |= {role: text} if text else {}
    return found


def _mentions(titles: Sequence[str], sheet: str) -> list[_Mention]:
    found = []
    for place, line in [*enumerate(titles), (-1, sheet)]:
        clauses = [clause for clause in _CLAUSES.split(line) if _temperature_in(clause)]
        for clause in clauses if len(clauses) > 1 else [line] * bool(_temperature_in(line)):
            text, rest = _temperature_in(clause), label_of(clause).rest
            heading = heading_of(re.sub(r"\d+", " ", clause))
            measuring = heading.mentions(vocabulary.MEASURING)
            several = len(re.findall(r"\d+ ?(?:[,/&]|and|to) ?\d+", clause)) and not label_of(
                clause
            ).settings.get(HUMIDITY)
            ageing = heading.mentions(vocabulary.AGEING) and not several
            context = "sheet" if place < 0 else " ".join(w for w in heading.words if len(w) > 1)
            plain = place <= 0 and len(rest.split()) <= 1
            if text != UNAGED or place < _NEAR:
                found.append(
                    _Mention(text, context, place < _NEAR, plain, ageing, measuring and not ageing)
                )
    if any(each.ageing for each in found):
        return [each for each in found if not each.measuring]
    return found


def _temperature_in(text: str) -> str:
    return label_of(text).settings.get(TEMPERATURE, "")


def _temperatures(blocks: Sequence[Labels]) -> list[str]:
    """Of several in a block's titles, the oven's is the one that differs widely between blocks."""
    mentions = [_mentions(*block) for block in blocks]
    values: dict[str, list[float]] = {}
    for each in (each for own in mentions for each in own if each.text != UNAGED):
        values.setdefault(each.context, []).append(each.celsius)

    def rank(each: _Mention) -> tuple[bool, bool, bool, bool]:
        seen = values[each.context] if each.text != UNAGED else []
        varies = each.text == UNAGED or bool(np.ptp(seen) >= 5)
        shared = len(seen) > 1 and not varies  # a title that every sheet has
        return varies, not shared, each.ageing, not each.measuring

    def usable(each: _Mention) -> bool:
        if each.text != UNAGED and each.of_the_room and not rank(each)[0]:
            return False
        return each.near or each.ageing or rank(each)[0]

    best = [max(filter(usable, own), key=rank, default=None) for own in mentions]
    if len(blocks) == 1:
        sure = [m for m in mentions[0] if (m.ageing or m.plain) and usable(m) and m.text != UNAGED]
        sure = [each for each in sure if each.plain] or sure * (len({m.text for m in sure}) == 1)
        return [sure[0].text if sure else ""]
    texts = [each.text if each else "" for each in best]
    if len(set(texts)) > 1:
        return texts
    sheets = [sheet for _, sheet in blocks]
    if all(parse(sheet).sort == Sort.NUMBER for sheet in sheets) and len(set(sheets)) > 1:
        numbers = sorted({parse(sheet).by_point for sheet in sheets})
        if min(np.diff(numbers), default=0) >= 5 and numbers[-1] < 1000:
            return sheets
    if all(each and (each.ageing or each.context == "sheet") for each in best):
        return texts
    return [_temperature_in(sheet) for sheet in sheets]


def _settings(blocks: Sequence[Labels], role: str) -> list[str]:
    """From the nearest titles, or else the sheets' names."""
    texts = []
    for titles, sheet in blocks:
        lines = [
            line
            for place, line in enumerate(titles)
            if (place < _NEAR or role == HUMIDITY) and not _about_the_room(line)
        ]
        said = (label_of(line).settings.get(role, "") for line in (*lines, sheet))
        texts.append(next(filter(None, said), ""))
    if len(set(texts)) > 1:
        return texts
    return [label_of(sheet).settings.get(role, "") for _, sheet in blocks]


def _about_the_room(line: str) -> bool:
    mentions = [each for each in _mentions([line], "") if each.text != UNAGED]
    return bool(mentions) and all(each.of_the_room for each in mentions)


def _other_stresses(blocks: Sequence[Labels], temperatures: list[str]) -> dict[str, list[str]]:
    """Such as a voltage: on the oven's own line, or else telling apart the blocks of one oven."""
    on_the_line, anywhere = [], []
    for (titles, sheet), oven in zip(blocks, temperatures, strict=True):
        lines = [line for line in (*titles, sheet) if not _reports_a_result(line)]
        ovens = [line for line in lines if oven and _temperature_in(line) == oven]
        on_the_line.append(" ; ".join(label_of(line).rest for line in ovens))
        anywhere.append(" ; ".join(label_of(line).rest for line in lines))
    aged = [oven != UNAGED for oven in temperatures]
    found = other_settings(on_the_line, aged, True)[0]
    if not found and len(set(temperatures)) < len(blocks):
        found = other_settings(anywhere, aged, False)[0]
    return found


def _reports_a_result(line: str) -> bool:
    kinds = (vocabulary.MEASURED, vocabulary.RESPONSE, vocabulary.SUMMARY, vocabulary.BASELINE)
    return any(map(heading_of(line).mentions, kinds))
