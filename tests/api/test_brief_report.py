"""The two pages that open every report, and the second materials in them."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import addt_core
from addt_core.checks import CHECKS, Notice
from addt_core.data.examples import EXAMPLES
from addt_core.data.origin import Excluded
from addt_core.errors import OptionError, without_flags
from addt_core.present.report.contents import Contents
from tests.reports import Page, pdf_pages, run
from tests.studies import two_lots

BOND = EXAMPLES["bond"].path
QUICK = {"threshold": "70%", "use": 30, "bootstrap": 0, "models": "traditional"}


def squeezed(text):
    """Where a line wraps depends on the font."""
    return "".join(without_flags(text).replace("\u200b", "").split())


def test_two_materials_give_their_ratio_and_relative_index_and_the_command_for_both(tmp_path):
    """B has A's readings after twice the time, so each has half of the other's life."""
    file, out = two_lots(tmp_path), tmp_path / "brief.html"
    flags = "--group A --model traditional --models traditional --threshold 70% --use 30"
    flags += " --bootstrap 0 --against-group B --control-group B --control-index 40 --brief"
    run(f'addt report "{file}" {flags} --out "{out}"')
    page = Page(out.read_bytes())
    assert re.search(r"lots \(A\) lasts 0\.50* times as long as lots \(B\)", page.text)
    asked = {"threshold": "70%", "bootstrap": 0}
    control = addt_core.analyse(addt_core.read(file, group="B"), "traditional", use=40, **asked)
    hours = control.to_dict()["life"]["mean_path"]["estimate"]
    ours = addt_core.read(file, group="A")
    index = addt_core.analyse(ours, "traditional", index_hours=hours, **asked).to_dict()
    assert f"relative index is {index['thermal_index']['estimate']:.1f} °C" in page.text
    assert not {"nav", "section"} & {tag for tag, _ in page.tags}
    command = next(text for tag, text in page.texts if tag == "pre")
    run(command.replace("brief.pdf", f'"{tmp_path / "again.html"}"'))
    assert (tmp_path / "again.html").read_bytes() == out.read_bytes()


def test_two_pages_hold_a_study_with_every_warning_and_many_exclusions(tmp_path, monkeypatch):
    doubts = [
        Notice(code, f"Finding {code}: {'word ' * 40}", "warning")
        for code, check in CHECKS.items()
        if "warning" in check.severities and check.topic in ("Diagnostics", "Reading the file")
    ]
    plain = Contents.answer.func

    def crowded(contents):
        return replace(plain(contents), notices=tuple(doubts))

    monkeypatch.setattr(Contents, "answer", property(crowded))
    frame = pd.read_csv(BOND).rename(columns={"Strength (N)": f"{'Lap shear ' * 12}(N)"})
    study = addt_core.read(frame)
    excluded = [Excluded(n, "", 1.0, (50.0,), 1.0, f"Reason {n % 50} " * 30) for n in range(500)]
    study = replace(study, origin=replace(study.origin, excluded=tuple(excluded)))
    words = {"title": "Long title " * 18, "author": "A" * 200, "notes": "Note.\n" * 3000}
    asked = {"model": "traditional", **QUICK, **words, "until": 2500}
    addt_core.report(study, out=tmp_path / "brief.pdf", brief=True, **asked)
    first, second = pdf_pages((tmp_path / "brief.pdf").read_bytes())
    assert "Figure 2. Life against temperature" in first
    for doubt in doubts:
        said = squeezed(doubt.message), squeezed(doubt.check.meaning.partition(". ")[0])
        assert any(text in squeezed(second) for text in said)
    blocking = max(second.index(doubt.code) for doubt in doubts if doubt.blocks)
    assert blocking < second.index("In short.")
    assert squeezed("Another 460 readings excluded") in squeezed(second)
    assert "--until2500" in squeezed(second)
    addt_core.report(study, out=tmp_path / "full.html", **asked)
    full = Page((tmp_path / "full.html").read_bytes()).text
    assert all(doubt.message.strip() in full for doubt in doubts)
    assert words["notes"].strip() in full


def test_an_oven_that_is_left_out_is_named_and_the_index_waits_to_be_asked_for(tmp_path):
    study, out = addt_core.read(BOND), tmp_path / "a.html"
    addt_core.report(study, "spline", out=out, brief=True, without_oven=70, **QUICK)
    text = Page(out.read_bytes()).text
    assert "the oven at 70 °C" in text.partition("What was left out")[2]
    assert "Thermal index" not in text
    addt_core.report(study, "spline", out=out, brief=True, index_hours=20_000, **QUICK)
    assert "Thermal index, 20,000 h" in Page(out.read_bytes()).text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"control_index": 40}, r"is about the control, and there is none\. Name one \(--control"),
        ({"against_ea": 0.8}, r"Name one \(--against\)"),
        ({"control": "bond"}, r"known index \(--control-index\)"),
        ({"control": "crack", "control_index": 40}, "The control"),
        ({"against": "crack"}, "cannot be compared"),
        ({"brief": "no"}, "True or False"),
    ],
)
def test_a_second_material_that_cannot_be_used_is_refused(tmp_path, changes, message):
    studies = {k: addt_core.read(EXAMPLES[v].path) for k, v in changes.items() if v in EXAMPLES}
    with pytest.raises(addt_core.AddtError, match=message):
        addt_core.report(addt_core.read(BOND), out=tmp_path / "a.pdf", **QUICK | changes | studies)
    assert not list(tmp_path.iterdir())


def test_a_value_of_one_property_is_not_taken_for_several(tmp_path):
    study = addt_core.read(EXAMPLES["gasket"].path, group="A")
    asked = {"threshold": {"Strength": "70%", "Elongation": "60%"}, "use": 60, "against_ea": 1}
    with pytest.raises(OptionError, match="only one property"):
        addt_core.report(study, out=tmp_path / "a.pdf", against=study, **asked)


def test_long_lists_of_quantiles_and_times_are_left_to_the_full_report(tmp_path):
    asked = QUICK | {"at": list(range(100, 4100, 100)), "quantile": [n / 50 for n in range(1, 41)]}
    asked["require"] = "0.3@1000"
    addt_core.report(addt_core.read(BOND), "spline", out=tmp_path / "a.html", brief=True, **asked)
    text = Page((tmp_path / "a.html").read_bytes()).text
    assert text.count("Failed by") == 8  # four on each page
    assert "give 71 more of these" in text  # the required 30% life stays
