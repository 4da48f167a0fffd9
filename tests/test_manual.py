"""The manual's examples run, its links lead somewhere, and its lists are complete."""

import re
import shlex
import shutil
import tomllib
from dataclasses import replace

import pandas as pd
import pytest

import addt_core
from addt_core.cli import build_parser, main
from addt_core.data import study_file
from addt_core.data.examples import EXAMPLES
from addt_core.data.options import ReadOptions
from addt_core.data.reader import source_at
from tests.serving import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
TEXT = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8") for page in sorted(PAGES)
}
# Fewer replicates and simulated tests than a user would take, for time's sake.
QUICKER = {"read": [], "plan": ["--tests", "20"]}


def blocks(text, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    return [body for name, body in found if name == language]


COMMANDS = [
    shlex.split(line, comments=True)[1:]
    for text in TEXT.values()
    for block in blocks(text, "")
    for line in block.replace("\\\n", " ").splitlines()
    if line.startswith("addt ") and not line.startswith("addt serve")
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that the examples name."""
    folder = tmp_path_factory.mktemp("manual")
    for key, example in EXAMPLES.items():
        shutil.copy(example.path, folder / f"{key}.csv")
    shutil.copytree(ROOT / "addt_core/data/examples", folder / "addt_core/data/examples")
    bond = pd.read_csv(folder / "bond.csv")
    for name in ("new", "old"):
        bond.to_csv(folder / f"{name}.csv", index=False)
    bond.to_excel(folder / "oven-test.xlsx", sheet_name="Epoxy", index=False, engine="xlsxwriter")
    lots = pd.concat([bond.assign(Lot=lot) for lot in ("A", "B", "Acrylic")])
    lots.to_csv(folder / "lots.csv", index=False)
    (folder / "bond.addt").write_bytes(study_file_of(folder / "lots.csv", group="A"))
    return folder


def study_file_of(path, **options):
    manifest, sources = study_file.contents_of(source_at(path))
    return study_file.pack(replace(manifest, options=ReadOptions(**options)), sources)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda words: " ".join(words[:4]))
def test_each_command_runs(command, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main([*command, *QUICKER.get(command[0], ["--bootstrap", "20"])]) == 0, (
        capsys.readouterr().err
    )


@pytest.mark.parametrize("page", [name for name, text in TEXT.items() if blocks(text, "python")])
def test_each_python_example_runs(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = {"addt_core": addt_core, "study": addt_core.read("bond.csv")}
    for block in blocks(TEXT[page], "python"):
        exec(block, names)


@pytest.mark.parametrize("page", TEXT)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", TEXT[page]):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_flag_is_in_the_manual():
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for each in commands for flag in each._option_string_actions} - {"-h"}
    assert flags - set(re.findall(r"--[a-z-]+", " ".join(TEXT.values()))) == set()


def test_the_reference_has_every_public_name_and_json_key():
    result = addt_core.analyse(addt_core.read(EXAMPLES["bond"].path), "spline", bootstrap=0)
    words = set(re.findall(r"\w+", TEXT["docs/reference.md"]))
    assert {*result.to_dict(), *addt_core.__all__} - words == {"__version__"}


def test_every_dependency_has_its_licence_listed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = set(
        re.findall(r"[\w-]+", TEXT["docs/architecture.md"].partition("## Dependencies")[2])
    )
    assert {re.match(r"[\w-]+", each)[0] for each in project["dependencies"]} <= listed
