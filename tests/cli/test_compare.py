import json
import shutil

import pytest

import addt_core
from addt_core.cli import main
from addt_core.data.examples import EXAMPLES
from tests.studies import two_lots

BOND = str(EXAMPLES["bond"].path)
QUESTION = ["--threshold", "70%", "--use", "30", "--bootstrap", "80"]


def run(capsys, *arguments):
    code = main(["compare", *map(str, arguments), *QUESTION])
    return code, *capsys.readouterr()


@pytest.fixture
def lots(tmp_path):
    return two_lots(tmp_path)


def test_it_prints_the_librarys_json(capsys):
    code, out, _ = run(capsys, BOND, "--model", "spline", "--model", "traditional", "--json")
    options = {"threshold": "70%", "use": 30, "bootstrap": 80}
    expected = addt_core.compare(addt_core.read(BOND), ["spline", "traditional"], **options)
    assert (code, json.loads(out)) == (0, expected.to_dict())


def test_against_another_group_of_the_same_file(capsys, lots):
    _, out, _ = run(capsys, lots, "--group", "A", "--against-group", "B", "--json")
    other = json.loads(out)["against"]
    assert other["name"] == "lots (B)"
    assert [r["life"]["estimate"] for r in other["ratios"]] == pytest.approx([0.5] * 3, rel=1e-3)


def test_against_another_file_asks_for_its_group_by_the_right_flag(capsys, lots):
    code, _, err = run(capsys, BOND, "--against", lots)
    assert code == 2
    assert "In the study to compare against" in err
    assert "(--against-group)" in err
    code, out, _ = run(capsys, BOND, "--against", lots, "--against-group", "A", "--model", "spline")
    assert code == 0
    assert "times as long as lots (A)" in " ".join(out.split())


@pytest.mark.parametrize("flag", ["--history", "--ignore-row"])
def test_what_is_true_of_one_file_is_not_applied_to_the_other(capsys, tmp_path, flag):
    old, log = shutil.copy(BOND, tmp_path / "old.csv"), tmp_path / "log.csv"
    log.write_text(
        "Set point,Time (h),Temperature (C)\n50,0,50\n50,400,65\n50,900,50\n50,2700,50\n"
    )
    about_one = flag, log if flag == "--history" else "2-6"
    asked = BOND, "--model", "spline", "--against", old, "--json"
    plain, changed = (json.loads(run(capsys, *asked, *more)[1]) for more in ((), about_one))
    (before,), (after,) = (each["against"]["ratios"] for each in (plain, changed))
    assert before["life"]["estimate"] == pytest.approx(1)
    assert after["life"]["estimate"] != pytest.approx(1, rel=0.01)
