"""Reading reports back, and running the commands that they give."""

import contextlib
import io
import json
import shlex
from dataclasses import replace
from html.parser import HTMLParser

import pypdf
from python_calamine import CalamineWorkbook

from addt_core.cli import main
from addt_core.data import study_file
from addt_core.data.edits import Cell, Edits, Exclusion
from addt_core.data.reader import source_at

# Each means something to a spreadsheet, a browser, typst, TeX or a shell.
AWKWARD = """=1+1 <b>x</b> #x $a$ "q" 'r' *s* _t_ @u \\v &amp; [w] `y` -> // z"""


def pdf_pages(content):
    """Each page's text, on one line."""
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def sheets_of(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


class Page(HTMLParser):
    """`tags` has each element's name and attributes, and `texts` each run of text by its tag."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html.decode() if isinstance(html, bytes) else html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.tags and self.tags[-1][0] != "style":
            self.texts.append((self.tags[-1][0], data))

    @property
    def text(self):
        return "".join(text for _, text in self.texts)


def run(command, *more):
    """What a line for a shell prints. With --json, as an object."""
    program, *arguments = [*shlex.split(command), *more]
    assert program == "addt"
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(arguments) == 0
    return json.loads(printed.getvalue()) if "--json" in arguments else printed.getvalue()


def with_exclusion(original, path, row, column, reason):
    """Saves a study file that leaves out one reading."""
    manifest, sources = study_file.contents_of(source_at(original))
    edits = Edits(exclusions=(Exclusion(Cell(0, "", row, column), reason),))
    path.write_bytes(study_file.pack(replace(manifest, name=path.stem, edits=edits), sources))
    return path
