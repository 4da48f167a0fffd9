"""Whole reports, from the library and the command."""

import hashlib
import re
import shutil

import pandas as pd
import pytest

import addt_core
from addt_core.cli import main
from addt_core.data.examples import EXAMPLES
from addt_core.errors import OptionError, without_flags
from addt_core.models.findings import Estimate
from addt_core.present.estimates import estimate_texts
from addt_core.present.report.composing import _ALWAYS, _CLOSING, _EVIDENCE
from addt_core.present.tables import cell_text
from tests.analysis.diagnostics.studies import destructive
from tests.reports import AWKWARD, Page, pdf_pages, run, sheets_of, with_exclusion

SECTIONS = (*_ALWAYS, *_EVIDENCE, *_CLOSING)
BOND = EXAMPLES["bond"]
QUICK = {"threshold": "70%", "use": 30, "bootstrap": 0}
ASKED = {"threshold": "70%", "use": 30, "at": 50_000, "bootstrap": 100, "seed": 7}


def commands_in(path):
    return [text for tag, text in Page(path.read_bytes()).texts if tag == "pre" and text.strip()]


@pytest.fixture(scope="module")
def bond(published, tmp_path_factory):
    """The pages of Adhesive Bond B's PDF, and the JSON of the same question."""
    study = addt_core.read(published / "adhesive_bond_b.csv")
    path = tmp_path_factory.mktemp("report") / "bond.pdf"
    asked = ASKED | {"require": "0.01@8760"}
    addt_core.report(study, "spline", out=path, author="Ovens & Co", notes=AWKWARD, **asked)
    return pdf_pages(path.read_bytes()), addt_core.analyse(study, "spline", **asked).to_dict()


def test_the_first_pages_have_the_answer_and_every_warning(bond):
    pages, said = bond
    warnings = [w["message"] for w in said["warnings"] if w["severity"] != "note"]
    warnings += [c["verdict"] for c in said["diagnostics"].values() if c["outcome"] == "flagged"]
    assert warnings
    first = (said["headline"], "Ovens & Co", "not demonstrated", "Life against temperature")
    for page, texts in zip(pages, (first, warnings), strict=False):
        assert all(without_flags(t).replace(" ", "") in page.replace(" ", "") for t in texts)


def test_the_brief_is_the_full_reports_first_two_pages(bond, published, tmp_path):
    study = addt_core.read(published / "adhesive_bond_b.csv")
    asked = ASKED | {"require": "0.01@8760", "author": "Ovens & Co", "notes": AWKWARD}
    addt_core.report(study, "spline", out=tmp_path / "a.pdf", brief=True, **asked)
    whole = [page.replace(f"of {len(bond[0])}", "of 2") for page in bond[0][:2]]
    assert pdf_pages((tmp_path / "a.pdf").read_bytes()) == whole


def test_the_pdf_holds_the_numbers_of_the_json(bond):
    pages, said = bond
    text, life = " ".join(pages), said["life"]
    lives = [life["mean_path"], life["quantiles"]["0.1"], life["failed_by"]["50000"]]
    assert "status" not in life["mean_path"]
    for value in (*lives, said["thermal_index"]):
        ends = [value[end] for end in ("estimate", "lower", "upper")]
        assert cell_text(Estimate(*ends, value.get("status"))) in text
    for name in ("ea", "sigma"):
        assert " ".join(estimate_texts(Estimate(*said["parameters"][name].values()))) in text
    assert f"AIC {said['aic']:.2f}" in text


def test_the_pdf_has_every_part(bond, published):
    text = " ".join(bond[0][1:])
    checksum = hashlib.sha256((published / "adhesive_bond_b.csv").read_bytes()).hexdigest()
    parts = ["Assumptions", "Thermal endurance graph", "End-point times", "Adequacy of the test"]
    parts += [
        "Q-Q plot",
        "Back-tests",
        "Calibrated intervals",
        "Technometrics",
        checksum,
        "Seed 7",
        AWKWARD,
    ]
    assert [part for part in (*SECTIONS, *parts, addt_core.__version__) if part not in text] == []
    assert text.count("Xie, King") == 1  # which two models cite


def test_the_command_printed_in_the_pdf_gives_the_same_numbers(bond):
    pages, said = bond
    command = re.search(r"addt fit .*?--json", " ".join(pages))[0]
    assert run(command.replace(" \\ ", " ")) == said


def test_a_study_with_an_exclusion_lists_it_and_reproduces_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved = with_exclusion(BOND.path, tmp_path / "lot 'A'.addt", 20, 3, AWKWARD)
    flags = "--threshold 70% --use 30 --bootstrap 20 --seed 3 --knots 1 --least-ovens 4"
    said = run(f'addt report "{saved.name}" --model spline {flags} --out first.html --json')
    assert said["data"]["rows"] == len(addt_core.read(BOND.path)) - 1
    page = Page((tmp_path / "first.html").read_bytes())
    assert ("td", AWKWARD) in page.texts
    assert hashlib.sha256(BOND.path.read_bytes()).hexdigest() in page.text
    run(commands_in(tmp_path / "first.html")[1].replace("report.pdf", "again.html"))
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "first.html").read_bytes()


def test_the_html_needs_nothing_else_and_says_what_does_not_apply(tmp_path):
    study = addt_core.read(EXAMPLES["crack"].path)
    addt_core.report(study, "life-test", out=tmp_path / "a.HTML", threshold=1.6, bootstrap=0)
    page = Page((tmp_path / "a.HTML").read_bytes())
    addresses = [v for _, named in page.tags for k, v in named.items() if k in ("src", "href")]
    assert len(addresses) > len(SECTIONS)
    assert all(address.startswith(("data:", "#")) for address in addresses)
    assert not {"script", "link"} & {tag for tag, _ in page.tags}
    assert "This study has no thermal index: that needs ageing at two or more" in page.text
    assert "No bootstrap was run" in page.text


def test_the_workbook_has_the_data_the_parameters_and_every_curve(tmp_path):
    study = addt_core.read(with_exclusion(BOND.path, tmp_path / "a.addt", 20, 3, "=1+1"))
    result = addt_core.report(study, out=tmp_path / "a.xlsx", **QUICK | {"bootstrap": 39})
    sheets = sheets_of((tmp_path / "a.xlsx").read_bytes())
    head, *rows = sheets["Data"]
    assert [row[head.index("Strength (N)")] for row in rows[:-1]] == study.response.tolist()
    assert (rows[-1][0], *rows[-1][-2:]) == (20, "excluded", "=1+1")
    ea = next(row for row in sheets["Parameters"] if row[0] == "ea")
    assert ea[3:6] == pytest.approx(list(result.to_dict()["parameters"]["ea"].values()), rel=1e-14)
    listed = [row[0] for row in sheets["Summary"] if row[0].startswith(("Figure", "Table"))]
    assert listed == [name.partition(".")[0] for name in list(sheets)[4:]]
    paths = next(rows for name, rows in sheets.items() if "Degradation paths" in name)
    assert len(paths) - 1 == len(result.to_frame("paths"))
    assert "first that suits" in str(sheets["Summary"])


def test_a_data_frame_gets_a_command_that_works_once_it_is_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.read_csv(BOND.path)
    study = addt_core.read(frame, time_unit="days")
    with pytest.warns(UserWarning, match="U\\+0378"):
        result = addt_core.report(study, out="a.pdf", title="\u0378", **QUICK)
    text = " ".join(pdf_pages((tmp_path / "a.pdf").read_bytes()))
    frame.to_csv("readings.csv", index=False)
    command = re.search(r"addt fit readings.csv .*?--json", text)[0]
    assert run(command.replace(" \\ ", " "))["life"] == result.to_dict()["life"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"threshold": None}, r"needs a failure threshold \(--threshold\)"),
        ({"use": None}, r"needs the use condition \(--use\): the temperature \(°C\)"),
        ({"threshold": "130%"}, "wrong side"),
        ({"out": "a.docx"}, r"ends in \.pdf, \.html or \.xlsx"),
        ({"out": "nowhere/a.pdf"}, "no folder nowhere"),
        ({"out": "bond.html"}, "is the data file"),
        ({"titel": "x"}, "no option 'titel'"),
        ({"bandwidth": 3}, "does not apply to the spline model"),
        ({"least_ovens": 0}, "whole number of 1 or more"),
        ({"title": "x" * 201}, "room for 200 characters"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, monkeypatch, changes, message):
    monkeypatch.chdir(tmp_path)
    study = addt_core.read(shutil.copy(BOND.path, "bond.html"))
    with pytest.raises(OptionError, match=message):
        addt_core.report(study, **{"out": "a.pdf"} | QUICK | changes)
    assert [path.name for path in tmp_path.iterdir()] == ["bond.html"]
    assert (tmp_path / "bond.html").read_bytes() == BOND.path.read_bytes()


def test_the_command_says_which_model_it_took_and_where_it_cannot_write(tmp_path, capsys):
    flags = ["report", str(BOND.path), "--threshold=70%", "--use=30", "--bootstrap=0", "--out"]
    assert main([*flags, str(tmp_path / "a.xlsx")]) == 0
    assert "the first that suits is used: spline" in capsys.readouterr().out
    (tmp_path / "b.xlsx").mkdir()
    assert main([*flags, str(tmp_path / "b.xlsx")]) == 2
    assert "b.xlsx cannot be written" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.xlsx", "b.xlsx"]


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b> #x", "Young's modulus"])
def test_a_heading_with_signs_is_named_as_typed(name):
    frame = pd.read_csv(BOND.path).rename(columns={"Strength (N)": f"{name} (N)"})
    assert addt_core.read(frame).response_quantity.title == f"{name} (N)"


def test_a_warning_about_the_thermal_index_alone_is_in_the_report(tmp_path):
    """At a tested temperature no oven carries the life, but at the index one does."""
    study = destructive(1, boost=2.5)
    asked = {"threshold": "70%", "use": 65, "bootstrap": 39, "interval": "percentile"}
    assert "leans on one oven" not in str(
        addt_core.analyse(study, "spline", **asked).to_dict()["warnings"]
    )
    addt_core.report(study, "spline", out=tmp_path / "a.html", **asked)
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert re.search(r"leans on one oven: without 80 °C the life at this index is", text)
