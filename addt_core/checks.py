"""The registry of checks, which is `checks.toml`, and the one type for what they find."""

import tomllib
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from importlib.resources import files
from typing import Any, Literal, cast

Severity = Literal["note", "warning", "withhold"]
Outcome = Literal["passed", "flagged", "untested"]

USUAL = cast(Severity, "")  # stands for a check's usual severity, until the Notice is made


@dataclass(frozen=True)
class Check:
    """An entry of the registry.

    A `note` explains. A `warning` stands beside the headline. `withhold` says that no life can be
    trusted: the fit is shown, and every life measure is null. A check whose gravity depends on
    what it finds lists several `severities`, the usual one first.

    `cost` is what it needs beyond the fit: a `curve` through the readings that belongs to no
    model, or `refits` of the model. When one that `blocks` fails, no requirement is judged.
    """

    code: str
    topic: str
    severities: tuple[Severity, ...]
    meaning: str
    remedy: str = ""
    cost: Literal["none", "curve", "refits"] = "none"
    blocks: bool = False


def _checks(registry: dict[str, Any]) -> Iterator[Check]:
    for topic, title in registry["topics"].items():
        for code, entry in registry[topic].items():
            severity = entry.pop("severity")
            severities: list[Any] = [severity] if isinstance(severity, str) else severity
            yield Check(code, title, tuple(severities), **entry)


_REGISTRY = files("addt_core").joinpath("checks.toml").read_text(encoding="utf-8")
CHECKS = {check.code: check for check in _checks(tomllib.loads(_REGISTRY))}


@dataclass(frozen=True)
class QuotedTime:
    """A `time` in the file's unit, and its `text` in a message. It was given, or estimated."""

    time: float
    text: str
    was_given: bool


@dataclass(frozen=True)
class Notice:
    """What a check found, in an engineer's words and with this study's numbers.

    `severity` is the check's usual one unless it is given. `brief` is a few words for a table, and
    `rows` are the file's own row numbers. Only diagnostics report an `outcome` other than
    flagged, and one that passed may still have a small `p_value`. A fault that the intervals have
    `allowed_for` blocks nothing. The `times` that it quotes can be put into another unit.
    """

    code: str
    message: str
    severity: Severity = USUAL
    _: KW_ONLY
    brief: str = ""
    rows: tuple[int, ...] = ()
    outcome: Outcome = "flagged"
    p_value: float | None = None
    allowed_for: bool = False
    times: tuple[QuotedTime, ...] = ()

    def __post_init__(self) -> None:
        if self.code not in CHECKS:
            raise LookupError(f"The check {self.code!r} needs an entry in checks.toml.")
        if not self.severity:
            object.__setattr__(self, "severity", self.check.severities[0])
        elif self.severity not in self.check.severities:
            raise LookupError(f"checks.toml does not let {self.code!r} be a {self.severity}.")

    @property
    def check(self) -> Check:
        return CHECKS[self.code]

    @property
    def blocks(self) -> bool:
        """Whether a requirement cannot be demonstrated, or contradicted, beside this."""
        failed = self.outcome == "flagged" and self.doubt and not self.allowed_for
        return failed and (self.check.blocks or self.severity == "withhold")

    @property
    def doubt(self) -> bool:
        """Whether it could change the answer."""
        return self.severity != "note"
