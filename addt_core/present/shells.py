"""Quoting a command's arguments, so that a shell hands each on just as it is.

All three shells take most text in plain double quotes, so most commands suit them all.
"""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass

_BARE = re.compile(r"[\w./:+-][\w./:+@%-]*")
_VARIABLE = re.compile(r"%(=?[^\W\d])(?=[^%:]*[%:])")  # where cmd would look for one: %PATH%
# Windows PowerShell hands a program its arguments without escaping them, and PowerShell 7 escapes
# them. Under this setting, which lasts to the closing brace, the two are alike.
_AS_WRITTEN = "& { $PSNativeCommandArgumentPassing = 'Legacy';"
_NEEDS_ESCAPES = re.compile(r'"|\\\Z')


@dataclass(frozen=True)
class Shell:
    """`around` gives what must come before and after a command that has these arguments, or None
    if the shell cannot take them."""

    name: str
    quoted: Callable[[str], str]
    around: Callable[[list[str]], tuple[list[str], list[str]] | None] = lambda _: ([], [])


def _for_posix(text: str) -> str:
    if _BARE.fullmatch(text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\n]|\\(\\|\Z)', text) else f'"{text}"'


def _for_cmd(text: str) -> str:
    """A pair of quotes inside a variable's name hides it from cmd, and the program drops them."""
    if _BARE.fullmatch(text) and not _VARIABLE.search(text):
        return text
    return _VARIABLE.sub(r'%"\1"', _for_windows_program(text))


def _for_powershell(text: str) -> str:
    """It takes typographic quotes for plain ones."""
    if _BARE.fullmatch(text):
        return text
    if _NEEDS_ESCAPES.search(text):
        text = _for_windows_program(text)
    if re.search('["“”„$`\n]', text):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", text) + "'"
    return f'"{text}"'


def _for_windows_program(text: str) -> str:
    """By the C library's rules. A quote is doubled, since cmd does not know \\" for an escape."""
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'


POSIX = Shell("bash", _for_posix)
POWERSHELL = Shell(
    "PowerShell",
    _for_powershell,
    lambda texts: ([_AS_WRITTEN], ["}"]) if any(map(_NEEDS_ESCAPES.search, texts)) else ([], []),
)
CMD = Shell(
    "cmd", _for_cmd, lambda texts: None if re.search("[\r\n]", "".join(texts)) else ([], [])
)
SHELLS = (POWERSHELL, CMD, POSIX)
