"""Compare and the report, for the procedures and for several properties."""

import shlex

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.reports import Page, run, sheets_of

GASKET = shlex.quote(str(EXAMPLES["gasket"].path)) + (
    " --group A --path linear --response-scale log --use 60 "
    "--threshold Strength=70% --threshold Elongation=60% --bootstrap 0 --random none "
    "--shape-change off --batch off"
)


def tablets():
    return addt_core.read(EXAMPLES["tablets"].path, group="all")


def test_compare_lists_a_procedure_apart_from_the_models():
    found = addt_core.compare(tablets(), threshold=95, path="linear", bootstrap=0)
    assert [each["model"] for each in found.to_dict()["procedures"]] == ["q1e"]
    assert "q1e" not in [each["model"] for each in found.to_dict()["models"]]
    assert "Procedures, which answer another question" in str(found)
    alone = addt_core.compare(tablets(), "q1e", threshold=95)
    assert alone.to_dict()["procedures"] == found.to_dict()["procedures"]
    assert "shelf life" in str(alone)


def test_a_procedures_report_has_its_tables_and_claims_no_compliance(tmp_path):
    result = addt_core.report(tablets(), "q1e", out=tmp_path / "a.html", threshold=[95, 105])
    text = Page((tmp_path / "a.html").read_bytes()).text
    for words in (result.to_dict()["headline"], "Pooling tests", "no compliance is claimed"):
        assert words in text
    assert "Thermal index" not in text


def test_compare_takes_each_property_in_turn():
    found = run(f"addt compare {GASKET} --model parametric --model Strength=spline", "--json")
    models = {
        name: [m["model"] for m in own["models"]] for name, own in found["properties"].items()
    }
    assert models == {"Strength": ["spline"], "Elongation": ["parametric"]}
    assert found["models"] == found["properties"][found["limiting"]]["models"]


def test_one_report_covers_every_property_and_its_command_gives_the_same_answer(tmp_path):
    flags = "--model parametric --models parametric"
    found = run(f"addt report {GASKET} {flags}", "--out", str(tmp_path / "a.xlsx"), "--json")
    sheets = sheets_of((tmp_path / "a.xlsx").read_bytes())
    assert {"Data 1 Strength", "Data 2 Elongation"} <= sheets.keys()
    cells = [str(cell) for row in sheets["Summary"] for cell in row]
    assert found["headline"] in cells
    again = run(next(cell for cell in cells if cell.startswith("addt fit")))
    assert again["properties"] == found["properties"]
