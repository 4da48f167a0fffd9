"""requirements.txt must be in step with pyproject.toml. `python tasks.py lock` makes it so."""

import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.serving import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
LINES = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()


def applies(requirement, extras=()):
    marker = requirement.marker
    return marker is None or any(marker.evaluate({"extra": extra}) for extra in ("", *extras))


def pins():
    listed = [Requirement(line) for line in LINES if line and not line.startswith("#")]
    assert {spec.operator for pin in listed for spec in pin.specifier} == {"=="}
    return {
        canonicalize_name(pin.name): next(iter(pin.specifier)).version
        for pin in listed
        if applies(pin)
    }


def test_the_pins_are_exactly_what_the_project_needs():
    pinned, seen = pins(), set()
    extras = [text for group in PROJECT["optional-dependencies"].values() for text in group]
    needed = [Requirement(text) for text in (*PROJECT["dependencies"], *extras)]
    while needed:
        requirement = needed.pop()
        name = canonicalize_name(requirement.name)
        if name == PROJECT["name"]:
            continue
        assert name in pinned, f"{name} is not pinned"
        assert requirement.specifier.contains(pinned[name], prereleases=True), requirement
        if (name, *requirement.extras) not in seen:
            seen.add((name, *requirement.extras))
            further = map(Requirement, metadata.requires(name) or ())
            needed += [each for each in further if applies(each, requirement.extras)]
    assert set(pinned) == {name for name, *_ in seen}


def test_it_names_no_registry():
    assert not [line for line in LINES if "://" in line or line.startswith("-")]
