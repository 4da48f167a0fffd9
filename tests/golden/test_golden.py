"""The product's numbers and words change only on purpose, and then the change shows in review."""

import pytest

from tests.golden.cases import CASES, FOLDER, computed, differences, stored


@pytest.mark.parametrize("name", CASES)
def test_the_json_is_as_pinned(name):
    found = list(differences(stored(name), computed(name)))
    assert not found, "If this is meant, run `python tasks.py golden`.\n" + "\n".join(found[:20])


def test_every_stored_file_has_its_case():
    assert {path.stem for path in FOLDER.glob("*.json")} == set(CASES)


@pytest.mark.parametrize("new", [{"a": [1.001]}, {"a": [1.0, 1.0]}, {"a": [1.0], "b": None}, {}])
def test_a_change_is_seen(new):
    assert list(differences({"a": [1.0]}, new))
    assert not list(differences({"a": [1.0]}, {"a": [1.0 + 1e-7]}))
