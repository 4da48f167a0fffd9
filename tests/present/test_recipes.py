import ast
import shlex
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core.analysis.request import Request
from addt_core.data.origin import Origin
from addt_core.present.recipes import command_pieces, commands, python_script
from tests.reports import AWKWARD

NAMES = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1)


def test_only_the_models_own_settings_are_said_and_defaults_that_may_change():
    given = {"study": "x", "knots": "2", "path": "power", "threshold": "70%", "level": "0.95"}
    keywords = Request.from_url(given | {"interval": "percentile"}).for_model("spline").keywords()
    assert " ".join(command_pieces("fit", Origin("a b.csv"), keywords)) == (
        'addt fit "a b.csv" --model spline --knots 2 --threshold 70% --interval percentile '
        "--bootstrap 1000 --seed 1"
    )


@given(NAMES, NAMES)
def test_any_name_passes_through_both(file, column):
    origin, keywords = Origin(file, {"response": column}), {"model": "spline"}
    words = shlex.split(" ".join(command_pieces("fit", origin, keywords)))
    assert words[2] == ("./" + file if file.startswith("-") else file)
    assert words[3:-2] in (["--response", column], [f"--response={column}"])
    call = ast.parse(python_script(origin, keywords)).body[1].value
    assert (call.args[0].value, call.keywords[0].value.value) == (file, column)


@pytest.mark.parametrize("name", [AWKWARD, "a (1).csv", "~", "*", "a;b", "C:\\x\\a b.csv", "$HOME"])
def test_a_real_shell_expands_nothing(name):
    if not (shell := shutil.which("sh")):
        pytest.skip("no POSIX shell")
    quoted = command_pieces("fit", Origin(name), {})[1]
    assert subprocess.check_output([shell, "-c", f"printf %s {quoted}"], text=True) == name


def test_an_ordinary_command_has_one_form_for_every_shell():
    keywords = {"threshold": ["70%", "Elongation (%)=50%"], "profile": "90%@25; 10%@45"}
    forms = commands(
        "fit", Origin(r"C:\Oven 2\µ.csv", {"stress": "%RH"}), keywords | {"json": True}
    )
    assert {shells: " ".join(pieces) for shells, pieces in forms.items()} == {
        "": r'addt fit "C:\Oven 2\µ.csv" --stress "%RH" --threshold 70% '
        '--threshold "Elongation (%)=50%" --profile "90%@25; 10%@45" --json'
    }


LEGACY = "& { $PSNativeCommandArgumentPassing = 'Legacy'; addt fit "


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        (r"\\lab\a", {"PowerShell and cmd": r'"\\lab\a"', "bash": r"'\\lab\a'"}),
        ("$a", {"PowerShell and bash": "'$a'", "cmd": '"$a"'}),
        ("a%PATH%", {"PowerShell and bash": "a%PATH%", "cmd": '"a%"P"ATH%"'}),
        ("“Bo’s”", {"PowerShell": "'“Bo’’s”'", "cmd and bash": '"“Bo’s”"'}),
        ("a\nb", {"PowerShell and bash": "'a\nb'"}),
        ('1" & b', {"PowerShell": '\'"1"" & b"\' }', "cmd": '"1"" & b"', "bash": "'1\" & b'"}),
        ("a b\\", {"PowerShell": r"""'"a b\\"' }""", "cmd": r'"a b\\"', "bash": r"'a b\'"}),
    ],
)
def test_where_the_shells_differ_each_has_its_form(file, wanted):
    forms = {key: " ".join(pieces) for key, pieces in commands("fit", Origin(file), {}).items()}
    assert forms == {
        key: (LEGACY if text.endswith("}") else "addt fit ") + text for key, text in wanted.items()
    }
