"""All that a saved study is, apart from the bytes of its original files."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from addt_core.data.edits import Edits
from addt_core.data.files.grid import Source
from addt_core.data.options import READ_OPTIONS, ReadOptions
from addt_core.data.study import Study
from addt_core.errors import AddtError, DataError
from addt_core.version import __version__

FORMAT, VERSION = "addt-study", 2
LONGEST_NAME = 200


@dataclass(frozen=True)
class Original:
    """An uploaded file. `sha256` is the checksum of its bytes, in hexadecimal."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class Analysis:
    """A named view: a page, and the settings in its address."""

    name: str
    page: str
    settings: Mapping[str, str | list[str]]


@dataclass(frozen=True)
class Manifest:
    """`originals` are the first file, and then each appended read-out and any history.
    `fingerprint` is that of the readings when the study was saved, or "" if it was not read.
    `last` has the settings that the study was last looked at with. `version` is that of the
    format under which the options were chosen and the fingerprint was taken. `profiles` are
    the service profiles that it keeps, each under its own name.
    """

    name: str
    originals: tuple[Original, ...]
    options: ReadOptions = ReadOptions()  # noqa: RUF009  (frozen)
    edits: Edits = Edits()  # noqa: RUF009
    analyses: tuple[Analysis, ...] = ()
    fingerprint: str = ""
    last: Mapping[str, str | list[str]] = field(default_factory=dict)
    version: int = VERSION
    profiles: tuple[Original, ...] = ()

    @property
    def needs_study_file(self) -> bool:
        """Whether the original file and `flags` fall short of giving the same readings."""
        return len(self.originals) > 1 or self.edits != Edits()

    @property
    def flags(self) -> list[str]:
        """The reading options as the command's arguments. `options.to_dict()` has the keywords."""
        given, flags = self.options.to_dict(), []
        for option in READ_OPTIONS:
            values = given.get(option.name, [])
            for value in map(str, values if isinstance(values, list) else [values]):
                flags += [f"{option.flag}={value}"] if value[0] == "-" else [option.flag, value]
        return flags

    def to_dict(self) -> dict[str, Any]:
        optional = {"last": dict(self.last), "profiles": [asdict(each) for each in self.profiles]}
        return {
            "format": FORMAT,
            "version": self.version,
            "written_by": f"ADDT Workbench {__version__}",
            "name": self.name,
            "originals": [asdict(original) for original in self.originals],
            "options": self.options.to_dict(),
            "edits": self.edits.to_dict(),
            "analyses": [asdict(analysis) for analysis in self.analyses],
            "fingerprint": self.fingerprint,
        } | {key: value for key, value in optional.items() if value}

    @classmethod
    def from_dict(cls, saved: Any, subject: str) -> "Manifest":
        """`subject` names the study in a message. Keys that are not known are passed over."""
        version = saved.get("version") if isinstance(saved, dict) else None
        if type(version) is not int or version < 1 or saved.get("format") != FORMAT:
            raise damaged(subject, "it does not state its format and version")
        if version > VERSION:
            raise DataError(
                f"{subject} was saved by a newer ADDT Workbench, in version {version} of the study "
                f"format. This release ({__version__}) opens up to version {VERSION}. Update the "
                "program to open it."
            )
        try:
            return cls(
                one_line(_typed(saved["name"], str)) or "Study",
                tuple(map(_original, [saved["originals"][0], *saved["originals"][1:]])),
                ReadOptions.from_dict(_typed(saved.get("options", {}), dict)),
                Edits.from_dict(saved.get("edits", {})),
                tuple(map(analysis_from, saved.get("analyses", []))),
                _typed(saved.get("fingerprint", ""), str),
                _settings(saved.get("last", {})),
                version,
                tuple(map(_original, saved.get("profiles", []))),
            )
        except (AddtError, AttributeError, LookupError, TypeError, ValueError) as fault:
            raise damaged(subject, "its description has missing or wrong entries") from fault


def original_of(source: Source) -> Original:
    name = one_line(source.name) or "Readings"
    return Original(name, hashlib.sha256(source.data).hexdigest(), len(source.data))


def verified(original: Original, data: bytes, subject: str) -> Source:
    if hashlib.sha256(data).hexdigest() != original.sha256:
        raise damaged(subject, f"its copy of {original.name} no longer matches its checksum")
    return Source(original.name, data)


def fingerprint_of(study: Study) -> str:
    """A checksum of the fitted readings and their units that is the same on any machine."""
    temperatures = [stress.unit for stress in study.stresses if stress.relation == "arrhenius"]
    words = [study.time_unit, *(stress.relation for stress in study.stresses), *temperatures]
    digest = hashlib.sha256(" ".join(word or "" for word in words).encode())
    for column in (study.time, study.response, study.stress, study.unit, study.censor):
        digest.update(np.ascontiguousarray(column, dtype="<f8").tobytes())
    if study.histories:
        digest.update(study.histories.digest)
    return digest.hexdigest()


def damaged(subject: str, how: str) -> DataError:
    return DataError(f"{subject} is damaged: {how}. Open another copy of it, or a backup.")


def one_line(text: str, longest: int = LONGEST_NAME) -> str:
    """A user's text without control characters or surplus spaces."""
    return " ".join(re.sub("[\0-\x1f\x7f\ud800-\udfff]", " ", text).split())[:longest]


def _typed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(kind)
    return value


def _original(saved: Mapping[str, Any]) -> Original:
    if not re.fullmatch("[0-9a-f]{64}", saved["sha256"]):  # it is also the name of a file
        raise ValueError("sha256")
    return Original(one_line(saved["name"]), saved["sha256"], _typed(saved["size"], int))


def analysis_from(saved: Mapping[str, Any]) -> Analysis:
    return Analysis(
        one_line(saved["name"]), _typed(saved["page"], str), _settings(saved["settings"])
    )


def _settings(saved: Mapping[str, Any]) -> dict[str, str | list[str]]:
    return {
        name: value if isinstance(value, str) else [_typed(v, str) for v in _typed(value, list)]
        for name, value in saved.items()
    }
