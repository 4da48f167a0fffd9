"""Text files and pasted cells as grids: the encoding, then the delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain

from addt_core.data import limits
from addt_core.data.files.grid import Grid, Source, grid_of
from addt_core.data.text.values import Sort, parse
from addt_core.errors import DataError

SPACES = " "
# The likely code pages. Korean and Big5 are not among them, since they take "°C" for their own.
CODE_PAGES = {
    "cp1252": "Western European", "cp1250": "Central European", "cp1254": "Turkish",
    "cp1257": "Baltic", "cp1251": "Cyrillic", "koi8-r": "Russian", "cp1253": "Greek",
    "gb18030": "Simplified Chinese", "cp932": "Japanese",
}  # fmt: skip
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_FIELD = re.compile(
    r'"[^"]*"(?!\S)|[-\d.,]+ ± [\d.,]+|\S+(?: (?:[(\[][^)\]\d]*[)\]]|°[CF]|%)(?!\S))?'
)
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")*+)"$', re.MULTILINE)
_SAMPLE_LINES = 300
_SPARE_LINES = 10_000


def text_grid(source: Source, index: int, stated: str | None = None) -> Grid:
    """A `stated` encoding is the first file's, and that of any later one that is not Unicode."""
    encoding = _encoding(source.data)
    encoding = stated if stated and (not index or is_code_page(encoding)) else encoding
    text = source.data.decode(encoding, errors="replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\0\x1a\n")
    head = "".join(text[:2000].split())
    unprintable = sum(not sign.isprintable() for sign in head)
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > 2 or unprintable > 2 + len(head) / 20:
        raise DataError(
            f"{source.name} is neither text nor a workbook, so its cells cannot be read. Save the "
            "readings as xlsx or CSV."
        )
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[\[{])", text):
        raise DataError(
            f"{source.name} is a web page, XML or JSON, not a table of cells. Open it in a "
            "spreadsheet and save it as xlsx or CSV."
        )
    if text.count("\n") > limits.READINGS.most + _SPARE_LINES:
        with_digits = len(re.findall(r"\d.*", text))
        limits.READINGS.check(with_digits - _SPARE_LINES, f"{source.name} holds")
    sample = _sample(text)
    if sample and all(_QUOTED_LINE.fullmatch(line) for line in sample):  # saved from one column
        text = _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
        sample = _sample(text)
    delimiter = _delimiter(sample)
    rows = _spaced_rows(text, sample) if delimiter == SPACES else _rows(text, delimiter)
    return replace(grid_of(rows, source.name, index), delimiter=delimiter, encoding=encoding)


def _encoding(data: bytes) -> str:
    """Judged by the first line and those that are not ASCII, since digits drown the evidence."""
    if data.isascii() and b"\0" not in data:
        return "ascii"
    import chardet

    plain = data[2**20 :].isascii()  # as all but the headings of a large file usually is
    lines = (data[: 2**20 + 1000] if plain else data).splitlines(keepends=True)
    first = data[: max(4 * (len(lines[0]) // 4), 60)] if lines else b""
    others = dict.fromkeys(line for line in lines[1:] if not line.isascii())
    sample = first if b"\0" in first else b"".join([*lines[:1], *others])
    found = chardet.detect(sample, include_encodings=[*_UNICODE, *CODE_PAGES], max_bytes=20_000)
    return codecs.lookup(found["encoding"] or "utf-8").name


def is_code_page(encoding: str) -> bool:
    return bool(encoding) and encoding not in _UNICODE


def _sample(text: str) -> list[str]:
    """Lines with digits, from the start and from the middle in case the notes on top are long."""
    middle = text[len(text) // 2 :][:50_000].split("\n")[1:-1] if len(text) > 5000 else []
    lines = text[:100_000].split("\n")[:_SAMPLE_LINES] + middle[:_SAMPLE_LINES]
    return [line[:5000] for line in lines if re.search(r"\d", line)] or [lines[0][:5000]]


@lru_cache(maxsize=4096)
def _is_value(text: str) -> bool:
    return parse(text).sort >= Sort.DATE


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [field.strip('"') for field in _FIELD.findall(line)]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _delimiter(sample: list[str]) -> str:
    """The delimiter that yields the most numbers. Spaces split names too, so they come last."""
    found, regular = {}, {}
    for delimiter in ("\t", ";", "|", ",", SPACES):
        rows = [_split(line, delimiter) for line in sample]
        counts = [sum(map(_is_value, row)) if len(row) > 1 else 0 for row in rows]
        found[delimiter] = sum(counts)
        widths = Counter(len(row) for row, count in zip(rows, counts, strict=True) if count)
        regular[delimiter] = max(widths.values(), default=0)
    spaced = found.pop(SPACES)
    if not spaced and not any(found.values()):
        return max(found, key="".join(sample).count)
    best = max(found, key=found.__getitem__)
    if found[best] < (0.7 if best == "," else 0.4) * spaced:
        return SPACES
    if best == "\t" and spaced >= found[best] and regular[SPACES] > 1.2 * regular[best]:
        padded = any(re.search(r"\d {2,}[-\d]|\d\t\t+[-\d]", line) for line in sample)
        return SPACES if padded else best
    return best


def _pieces(text: str) -> Iterator[io.StringIO]:
    """A megabyte at a time, since a StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 2**20) + 1 or len(text)
        yield io.StringIO(text[start:stop])
        start = stop


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(
        chain.from_iterable(_pieces(text)), delimiter=delimiter, skipinitialspace=True
    )
    line = 0
    try:
        for row in reader:
            swallowed = reader.line_num > line + 1 and any(
                re.search(rf"\n[^\n]*\d ?{re.escape(delimiter)} ?[-\d]", cell) for cell in row
            )
            if swallowed:
                raise csv.Error
            line = reader.line_num
            yield row
    except csv.Error:
        raise DataError(
            f"Line {line + 1} opens a quotation mark that is not closed, or has a cell that is far "
            "too long. Correct that line in the file."
        ) from None


def _spaced_rows(text: str, sample: list[str]) -> Iterator[list[str]]:
    """Cells set apart by spaces. Where they line up, a gap in a column stays in that column."""
    spans = _column_spans(sample)
    for line in text.split("\n"):
        line = "#" + line[1:].lstrip() if line.startswith("# ") else line
        fields = _split(line, SPACES) if re.search(r'["(\[°%±]', line) else line.split()
        if spans and len(fields) > len(spans):
            wide = re.split(r"\s{2,}|\t", line.strip())
            fields = wide if len(wide) == len(spans) else fields
        elif spans and 1 < len(fields) < len(spans):
            fields = _placed(line.expandtabs(), spans) or fields
        yield fields


def _column_spans(sample: list[str]) -> list[tuple[int, int]]:
    """Where each column of the full rows lies, or nothing if they do not line up."""
    rows = [
        [field.span() for field in _FIELD.finditer(line.expandtabs())]
        for line in sample
        if 2 * sum(map(_is_value, line.split())) >= len(line.split())
    ]
    widths = Counter(map(len, rows))
    width = max((width for width, lines in widths.items() if lines > 1), default=0)
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    spans = [(min(start for start, _ in each), max(end for _, end in each)) for each in columns]
    apart = all(spans[index][1] < spans[index + 1][0] for index in range(len(spans) - 1))
    return spans if apart else []


def _placed(line: str, spans: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(spans)
    for field in _FIELD.finditer(line):
        under = [i for i, (a, b) in enumerate(spans) if field.start() < b and field.end() > a]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = field[0].strip('"')
    return cells
