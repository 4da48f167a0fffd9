"""The properties that a file holds, and the one that is read. They are never one curve.

They may be pieces of a wide table or of titled blocks, values in a column that names the test, or
columns of their own. The first of these that the file has gives its properties.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from addt_core.arrays import Bools, Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import NONE, TIDY, ReadOptions
from addt_core.data.roles import evidence
from addt_core.data.roles.detection import measured_columns
from addt_core.data.roles.named import Roles, design_codes, question_about
from addt_core.data.tables.columns import Column, find_column, is_name
from addt_core.data.tables.layout import Piece
from addt_core.data.tables.series import serial
from addt_core.data.tables.table import SheetTable, ovens_in
from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.cells import coded, place_of
from addt_core.data.text.headings import heading_of, without_unit
from addt_core.data.text.labels import label_of, names_the_test, quantity_in
from addt_core.data.text.vocabulary import fold
from addt_core.errors import DataError, OptionError

MOST_PROPERTIES = 200


@dataclass
class Properties:
    """`names` starts with the one that is read by default. `elsewhere` has the addresses of the
    other properties' readings. `options` lack the one that chose, if it was not `property`.
    In a long table, a `column` names each row's property."""

    options: ReadOptions
    names: tuple[str, ...] = ()
    chosen: str = ""
    column: str = ""
    elsewhere: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def choose(self, headings: Sequence[str], notes: Notebook, announce: bool = True) -> int:
        """The position of the heading that is asked for, or else the first."""
        self.names = _names(headings)
        given = {k: getattr(self.options, k) for k in ("response", "property", "group")}
        found = {k: n for k, name in given.items() if (n := _position(name, headings)) is not None}
        if len(headings) > 1:  # an older study may name a property's title as its group
            self.options = replace(self.options, **dict.fromkeys(found.keys() - {"property"}))
        index = next(iter(found.values()), 0)
        if "response" not in found:
            if self.options.property and "property" not in found:
                raise OptionError(
                    f"There is no property {self.options.property!r}. Choose one of "
                    f"{listed(self.names, 30)} (--property)."
                )
            if announce and len(headings) > 1 and not found:
                message = f"The file holds several properties: {listed(self.names)}. This is the "
                notes.add("first-property", f"{message}first, {self.names[0]} (--property).")
        self.chosen = self.names[index]
        return index

    def stated(self, entries: Sequence[str] | None) -> str:
        """Of entries such as "TS=MPa" and "MPa", the last that is about the chosen property."""
        said = ""
        for entry in entries or ():
            name, _, text = entry.partition("=")
            index = _position(name.strip(), self.names) if text else None
            if index is None or self.names[index] == self.chosen:
                said = entry if index is None else text.strip()
        return said

    def qualified(self, entries: Sequence[str] | None) -> tuple[str, ...] | None:
        """Those entries, each with the name of its property."""
        return (
            tuple(
                entry
                if _position(entry.rpartition("=")[0].strip(), self.names) is not None
                else f"{self.chosen}={entry}"
                for entry in entries or ()
            )
            or None
        )


def _names(headings: Sequence[str]) -> tuple[str, ...]:
    """Without their units, except where only the unit tells two apart."""
    bare = [without_unit(heading) or heading for heading in headings]
    return tuple(b if bare.count(b) == 1 else h for b, h in zip(bare, headings, strict=True))


def _position(wanted: str | None, headings: Sequence[str]) -> int | None:
    for spelt in (str, fold, lambda text: heading_of(text).words) if wanted else ():
        for texts in (_names(headings), headings):
            found = [n for n, text in enumerate(texts) if spelt(text) == spelt(wanted or "")]
            if len(found) == 1:
                return found[0]
    return None


def among_pieces(pieces: Sequence[Piece], properties: Properties, notes: Notebook) -> list[Piece]:
    """The pieces of the chosen property. An appended file does not add a property."""
    given = _with_appended_named(pieces)
    pieces = _with_ovens_carried(given)
    for headings in (_with_gaps_filled(pieces, [p.measured for p in pieces]), _titled(pieces)):
        own = [(p, heading) for p, heading in zip(pieces, headings, strict=True) if not p.source]
        if _differ(own):
            break
    else:
        return list(given)
    distinct = list({fold(heading): heading for _, heading in own}.values())
    announce = len({fold(heading) for piece, heading in own if not piece.lone}) > 1
    chosen = distinct[properties.choose(distinct, notes, announce)]
    kept, others = [], []
    for piece, heading in zip(pieces, headings, strict=True):
        index = _position(heading, distinct)
        if index is None:
            where = notes.where(piece.columns[-1].cells.address)
            notes.add("other-table", f"{where}: none of {listed(distinct)}, so left out.")
        elif distinct[index] != chosen:
            others += [column.cells.address for column in piece.columns if column.is_numeric]
        else:
            named = [replace(c, name=chosen) if c.role == "response" else c for c in piece.columns]
            kept.append(replace(piece, columns=named))
    properties.elsewhere = np.concatenate(others)
    return kept


def _with_appended_named(pieces: Sequence[Piece]) -> list[Piece]:
    """A tidy table may follow a wide one, with a column under the name of each of its readings."""
    first = [piece for piece in pieces if not piece.source]
    if not any(piece.source and piece.layout == TIDY for piece in pieces):
        return list(pieces)
    names = {fold(c.name) for piece in first for c in piece.columns if c.role == "response"}
    names |= {fold(title) for title in _titled(first) if names and title}
    found = []
    for piece in pieces:
        appended = piece.source and piece.layout == TIDY
        own = [column for column in piece.columns if appended and fold(column.name) in names]
        keys = [column for column in piece.columns if column not in own]
        for column in own:
            measured = column.name if any(each.measured for each in first) else ""
            columns = [*keys, replace(column, role="response")]
            found.append(replace(piece, columns=columns, measured=measured, titles=(column.name,)))
        found += [] if own else [piece]
    return found


def _with_ovens_carried(pieces: Sequence[Piece]) -> list[Piece]:
    """An oven that is named over one property's block holds for the next property's too."""
    carried = list(pieces[:1])
    for piece in pieces[1:]:
        above = carried[-1]
        if (piece.source, piece.sheet) == (above.source, above.sheet) and ovens_in(piece) == {""}:
            lines = (title for title in above.titles if label_of(title).settings)
            piece = replace(piece, titles=(*piece.titles, *lines))
        carried.append(piece)
    return carried


def _with_gaps_filled(pieces: Sequence[Piece], headings: Sequence[str]) -> list[str]:
    """A name that is written once holds for the blocks under it."""
    filled = list(headings)
    for index in range(1, len(pieces)):
        if not filled[index] and pieces[index].sheet == pieces[index - 1].sheet:
            filled[index] = filled[index - 1]
    return filled


def _titled(pieces: Sequence[Piece]) -> list[str]:
    """What the titles say is measured. Titles that differ in a word or two name materials."""
    found = [quantity_in(piece.titles) for piece in pieces]
    if not any(found):
        return found
    for index, piece in enumerate(pieces):
        plain = (title for title in piece.titles[:2] if not label_of(title).settings)
        found[index] = found[index] or next(plain, "")
    headings = [heading_of(text) for text in set(found) - {""}]
    shared = set.intersection(*(set(heading.words) for heading in headings))
    if shared and len({heading.unit for heading in headings}) == 1:
        return [""] * len(pieces)
    return _with_gaps_filled(pieces, found)


def _differ(pieces: Sequence[tuple[Piece, str]]) -> bool:
    """Two headings are two properties if they cover the same ovens, or have different units."""
    ovens: dict[str, set[str]] = {}
    for piece, heading in pieces:
        ovens.setdefault(fold(heading), set()).update(ovens_in(piece))
    if len(ovens) < 2 or "" in ovens:
        return False
    units = {heading_of(heading).unit for _, heading in pieces} - {None}
    return len(units) > 1 or sum(map(len, ovens.values())) > len(set().union(*ovens.values()))


def among_rows(
    table: SheetTable, roles: Roles, properties: Properties, notes: Notebook
) -> SheetTable | None:
    """The rows of the chosen property, if a column names the test that each row is of."""
    response = roles.response or next(iter(measured_columns(roles, table)[0]), None)
    free = [column for column in roles.unused(table) if not column.is_numeric]
    free = [c for c in free if not c.is_dates and 2 * c.levels <= len(table) and not c.role]
    free = [column for column in free if 1 < column.levels <= MOST_PROPERTIES]
    if response is None or not free or properties.options.group_column == NONE:
        return None
    of_measure = next(filter(_holds_units, free), None)
    units = of_measure.cells.text if of_measure else response.cells.unit
    free.sort(key=lambda column: (column is of_measure, not names_the_test(column.name)))
    column = next((c for c in free if _tells_apart(c, units, response, roles)), None)
    if column is None:
        return None
    first = np.sort(np.unique(column.codes, return_index=True)[1])
    own = [column.codes == column.codes[row] for row in first]
    headings = []
    for row, rows in zip(first, own, strict=True):
        name = column.cells.text[row] or "(blank)"
        unit = next(filter(None, units[rows]), response.heading.unit)
        stated = not unit or unit in (name, "-") or heading_of(name).unit
        headings.append(name if stated else f"{name} ({unit})")
    index = properties.choose(headings, notes)
    if own[index].sum() < 3:
        raise DataError(
            f"{notes.where(column.cells.address[own[index]])}, {column.name}: too few rows are of "
            f"{properties.chosen!r}. Correct its spelling, or choose another (--property)."
        )
    properties.elsewhere, properties.column = response.cells.address[~own[index]], column.name
    kept = [
        replace(each, label=headings[index], role="response") if each is response else each
        for each in table.columns
        if each is not column and (each is not of_measure or len(set(units[own[index]])) > 1)
    ]
    names = None if table.names == column.name else table.names
    return replace(table, columns=[each.take(own[index]) for each in kept], names=names)


def _holds_units(column: Column) -> bool:
    """Whether its cells are units of measure, though not all need be known here."""
    texts = set(column.cells.text[:2000]) - {""}
    known = [text for text in texts if spellings.any_unit(text) and not re.fullmatch("[A-Z]", text)]
    headed = column.heading.mentions(vocabulary.UNIT_OF_MEASURE)
    return bool(known) and (headed or 2 * len(known) >= len(texts)) and not serial([*texts]).all()


def _tells_apart(column: Column, units: np.ndarray, response: Column, roles: Roles) -> bool:
    """Whether each value is another property: by its unit, its heading or its numbers."""
    assert roles.time is not None
    rows = response.cells.numeric & roles.time.cells.valued
    stated = rows & (units != "")
    unit = coded(units[stated])[1]
    if unit.any():
        each = evidence.distinct(column.codes[stated])
        return evidence.distinct(evidence.crossed(column.codes[stated], unit)) == each
    headed = names_the_test(column.name)
    others = (vocabulary.REMARK, vocabulary.OVEN)
    if not headed and (
        (is_name(column) and column.name != "specimen") or any(map(column.heading.mentions, others))
    ):
        return False
    if not rows.any() or serial(list(set(column.cells.text))).all():
        return False
    time, condition = design_codes(roles, rows)
    name, values = evidence.coded_numbers(column.codes[rows]), response.cells.number[rows]
    cell = evidence.crossed(condition, evidence.coded_numbers(time))
    visits = evidence.distinct(evidence.crossed(cell, name))
    if visits < 1.3 * evidence.distinct(cell):
        return False
    measured = any(heading_of(t).mentions(vocabulary.MEASURED) for t in set(column.cells.text))
    if headed and (measured or evidence.explains(name, cell, values)):
        return True
    courses = evidence.courses(name, condition, time, values)
    materials = not headed and visits < 0.9 * len(name)  # which differ in size too
    return courses.opposed or (courses.far_apart and not materials)


def among_columns(table: SheetTable, roles: Roles, properties: Properties, notes: Notebook) -> None:
    """Settles the response, and the properties unless they are known."""
    given, options = roles.response, properties.options
    if given and (given.role or properties.names):
        found, ageing = [given], 1
    else:
        found, ageing = measured_columns(replace(roles, response=None), table)
    wanted = given or (find_column(roles.unused(table), options.property or "\n"))
    if wanted and wanted.is_numeric and wanted not in found:
        found = [*found, wanted]
    settled = given or (options.property and not properties.names)
    if not settled and (not found or _in_doubt(found[:ageing], roles, properties, notes)):
        raise question_about("the measured property", "response", found)
    if not settled and ageing == 1 < len(found):
        message = f"{found[0].name} is taken as the measured property, of the numbers in "
        notes.add("guessed-response", f"{message}{listed(c.name for c in found)} (--response).")
    if properties.names:
        roles.response = given or found[0]
        return
    if given and not given.role:
        found = found if given in found else [given]
        properties.names = _names([column.name for column in found])
        properties.chosen = properties.names[found.index(given)]
    else:
        roles.response = found[properties.choose([c.name for c in found], notes, ageing > 1)]
    others = [column.cells.address for column in found if column is not roles.response]
    properties.elsewhere = np.concatenate([properties.elsewhere, *others])


def _in_doubt(found: list[Column], roles: Roles, properties: Properties, notes: Notebook) -> bool:
    """Whether several columns might be one property: as specimens, or under two spellings."""
    assert roles.time is not None
    if len(found) == 1:
        return False
    guessed = any(note.code == "guessed-time" for note in notes.notes)
    if not found or guessed or properties.names or not all(column.named for column in found):
        return True
    rows = [column.cells.numeric & roles.time.cells.valued for column in found]
    time, condition = design_codes(roles, np.ones(len(rows[0]), dtype=bool))
    cell = evidence.conditions_of(np.column_stack([condition, np.nan_to_num(time)]))
    if not np.intersect1d(*(cell[each & (time != 0)] for each in rows[:2])).size:
        return True
    if serial([column.name for column in found]).any():
        return True
    if len({column.heading.unit for column in found}) > 1:
        return False
    if any(column.heading.mentions(vocabulary.MEASURED) for column in found):
        return False
    series, row = np.nonzero(rows)
    values = np.array([column.cells.number for column in found])[series, row]
    courses = evidence.courses(series, condition[row], time[row], values)
    return not (courses.opposed or courses.far_apart)


def measured_rows(response: Column, sources: Sequence[int]) -> Bools:
    """All but the rows of the first file's blocks that lack this column, and hold another property.

    `sources` has the source of each grid.
    """
    grid, _, column = place_of(response.cells.address)
    return (column > 0) | (np.array(sources)[grid] > 0)
