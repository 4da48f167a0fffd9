"""One document, written three ways."""

import io
import re
import zipfile

import numpy as np
import pypdf
import pytest

from addt_core.models.exhibits import Axis, Chart, Line, Table
from addt_core.models.findings import Estimate
from addt_core.models.registry import MODELS
from addt_core.present.fonts import fonts_for
from addt_core.present.plots import Plot
from addt_core.present.report import blocks
from addt_core.present.report.blocks import Document, Section, numbered
from addt_core.present.report.composing import file_of, font_warning
from addt_core.present.report.prose import prose_blocks
from addt_core.present.sentences import Measure
from tests.reports import AWKWARD, Page, pdf_pages, sheets_of

NO_SUCH_LETTER = "\u0378"  # unassigned, so that no font has it


def document(*content, opening=(), title="Title"):
    return numbered(Document(title, "", "Byline", opening, [Section("Section", content)]))


def everywhere(text):
    """A document with this text in each of the 14 places that print one."""
    x = np.array([0.0, 1.0])
    chart = Chart(Axis("x"), Axis("y"), [Line(x, x, "accent")], text)
    content = [
        blocks.Heading(text),
        blocks.Paragraph(text),
        blocks.Items([text]),
        blocks.Callout("Fit.", text, "warning"),
        blocks.Facts([("Name", text)]),
        blocks.Command([text]),
        blocks.Tabulation(text, Table({"a": text}, [[text]], text)),
        blocks.Figure(text, Plot(chart)),
    ]
    return numbered(Document(text, text, "Byline", [], [Section("Section", content)]))


def test_text_stays_text_in_the_pdf():
    pages = pdf_pages(file_of(everywhere(AWKWARD), "pdf"))
    # Where a line wraps depends on the font, and may be inside a word.
    text, wanted = ("".join(words.split()) for words in ("".join(pages), AWKWARD))
    assert text.count(wanted) == 14 + len(pages)  # and the title at each page's foot


def test_text_stays_text_in_the_html():
    page = Page(file_of(everywhere(AWKWARD), "html"))
    assert page.text.count(AWKWARD) == 15  # and the window's title
    assert not {"b", "script"} & {tag for tag, _ in page.tags}


@pytest.mark.parametrize("text", [AWKWARD, "{=1+1}", "https://a.example", "<r>x</r>", "007"])
def test_text_stays_text_in_the_workbook(text):
    content = file_of(everywhere(text), "xlsx")
    summary, table, _ = sheets_of(content).values()
    assert table == [[text], [text]]
    assert sum(cell == text for row in summary for cell in row) == 8
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = b"".join(archive.read(name) for name in archive.namelist())
    assert b"<f>" not in parts
    assert b"<f " not in parts
    assert b'TargetMode="External"' not in parts


def test_characters_that_no_file_can_hold_are_marked():
    made = everywhere("a\x00\x1b\ud800b")
    assert "a\ufffd\ufffd\ufffdb" in Page(file_of(made, "html")).text
    assert sheets_of(file_of(made, "xlsx"))["Summary"][0][0] == "a\ufffd\ufffd\ufffdb"
    assert "\x1b" not in pdf_pages(file_of(made, "pdf"))[0]


def test_figures_and_tables_are_counted_apart_and_pages_are_numbered():
    x = np.array([0.0, 1.0])
    figure = blocks.Figure("Path", Plot(Chart(Axis("x"), Axis("y"), [Line(x, x, 0)])), half=True)
    table = blocks.Tabulation("Rows", Table({"a": "A"}, [[index] for index in range(100)]))
    made = document(figure, figure, table, figure)
    pages = pdf_pages(file_of(made, "pdf"))
    assert re.findall(r"(?:Figure|Table) \d", " ".join(pages)) == [
        "Figure 1",
        "Figure 2",
        "Table 1",
        "Figure 3",
    ]
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    assert "The first 80 of 100 rows" in " ".join(pages)
    assert len(sheets_of(file_of(made, "xlsx"))["Table 1. Rows"]) == 101


def test_each_opening_page_stays_one_page_and_loses_nothing():
    count = 50
    warnings = [blocks.Callout("Fit.", f"Doubt {n}: " + "word " * 50, "bad") for n in range(count)]
    answer = [blocks.Paragraph("The answer.", "headline"), blocks.Measures([Measure(*"abcd")])]
    content = file_of(Document("Title", "", "", [*answer, *warnings], [], (), warnings), "pdf")
    assert [page.count("Doubt") for page in pdf_pages(content)] == [count, count]
    heights = []

    def place(text, outer, inner, *_):
        if "Doubt" in text:
            heights.append(pypdf.mult(inner, outer)[5])

    for page in pypdf.PdfReader(io.BytesIO(content)).pages:
        page.extract_text(visitor_text=place)
    assert 60 < min(heights) < 150  # points: the page is filled, and none runs into the footer


def test_a_workbook_has_estimates_as_numbers():
    rows = [["a", Estimate(1 / 3, 0.25, None, "beyond-data")], ["b", float("nan")]]
    made = document(blocks.Tabulation("Lives", Table({"name": "Name", "life": "Life"}, rows)))
    assert sheets_of(file_of(made, "xlsx"))["Table 1. Lives"] == [
        ["Name", "Life", "Life, lower", "Life, upper", "Life, status"],
        ["a", pytest.approx(1 / 3, rel=1e-15), 0.25, "", "beyond the data"],
        ["b", "", "", "", ""],
    ]


@pytest.mark.parametrize("model", MODELS)
def test_every_methods_entry_is_typeset(model):
    texts = MODELS[model].methods.sections.values()
    made = document(*(block for text in texts for block in prose_blocks(text)))
    page = Page(file_of(made, "html"))
    formulas = sum(len(re.findall(r"\$\$[^$]+\$\$|\$[^$]+\$", text)) for text in texts)
    assert sum(tag == "math" for tag, _ in page.tags) == formulas
    for printed in (page.text, " ".join(pdf_pages(file_of(made, "pdf")))):
        assert not re.search(r"[\\$`|]|\*\*", printed)


def test_a_formula_keeps_its_structure_and_its_lines():
    tex = r"\begin{gathered}y = \frac{1}{x^2} \\ \text{log rate} \sim N(4.5)\end{gathered}"
    made = document(blocks.Formula(tex))
    page = Page(file_of(made, "html"))
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("math"), tags.count("mfrac"), tags.count("msup")) == (2, 1, 1)
    assert re.search(r"log\srate\s?∼\s?𝑁 ?\( ?4 ?\. ?5 ?\)", pdf_pages(file_of(made, "pdf"))[1])


def test_a_pdf_says_when_no_font_has_a_character():
    assert font_warning(document(title="Prüfung Испытание δοκιμή °C")) == ""
    made = document(blocks.Paragraph(f"Lot {NO_SUCH_LETTER}"))
    assert "U+0378" in font_warning(made)
    assert "No installed font" in pdf_pages(file_of(made, "pdf"))[0]
    assert "No installed font" not in Page(file_of(made, "html")).text


def test_a_system_font_is_found_for_another_script(tmp_path, monkeypatch):
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    letter, path = "\u0379", tmp_path / "script.ttf"
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "letter"])
    font.setupCharacterMap({ord(letter): "letter"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "letter")})
    font.setupHorizontalMetrics({".notdef": (500, 0), "letter": (500, 0)})
    font.setupHorizontalHeader()
    font.setupNameTable({"familyName": "Other Script", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    monkeypatch.setattr("addt_core.present.fonts._system_files", lambda: [str(path)])
    found = fonts_for(f"a{letter}")
    assert (found.families[-1], found.missing) == ("Other Script", "")
