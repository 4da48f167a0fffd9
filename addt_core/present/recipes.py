"""An analysis as a command, or as Python, that gives the same numbers again."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

from addt_core.analysis.censoring import CENSORED
from addt_core.analysis.question import BOOTSTRAP, INTERVAL, QUESTION_OPTIONS, SEED
from addt_core.data.origin import Origin
from addt_core.models.interface import Model
from addt_core.models.options import Option, Options, to_number

UNSAVED = "readings.csv"  # stands for a data frame, which has no file

# Stated even at their defaults, which a later release may change.
_ALWAYS = (INTERVAL.name, BOOTSTRAP.name, SEED.name)


def stated(options: Iterable[Option], given: Options) -> dict[str, Any]:
    """The value of each of these options that has to be said. Raises OptionError."""
    values = {option.name: (option, option.parse(given.get(option.name))) for option in options}
    return {
        name: value
        for name, (option, value) in values.items()
        if value != option.default or name in _ALWAYS
    }


def fit_keywords(model: Model, given: Options) -> dict[str, Any]:
    """The keywords of `analyse`. Settings that this model does not take are passed over."""
    options = (*model.options, CENSORED, *QUESTION_OPTIONS, BOOTSTRAP, SEED)
    return {"model": model.name} | stated(options, given)


def command_pieces(subcommand: str, origin: Origin, keywords: Options) -> list[str]:
    """The command, its file, and then each flag with its value, quoted for a shell."""
    file = origin.file or UNSAVED
    pieces = [f"addt {subcommand}", _quoted(f"./{file}" if file.startswith("-") else file)]
    for name, values in {**origin.options, **keywords}.items():
        for value in values if isinstance(values, list | tuple) else [values]:
            text = str(_tidy(value))
            joiner = "=" if text.startswith("-") else " "
            pieces.append(f"--{name.replace('_', '-')}{joiner}{_quoted(text)}")
    return pieces


def python_script(origin: Origin, keywords: Options) -> str:
    reading = [_literal(origin.file or UNSAVED)]
    reading += [f"{name}={_literal(value)}" for name, value in origin.options.items()]
    asked = dict(keywords)
    if str(_tidy(to_number(asked.get("threshold")))) == asked.get("threshold"):
        asked["threshold"] = to_number(asked["threshold"])
    arguments = ["study", _literal(asked.pop("model"))]
    arguments += [f"{name}={_literal(value)}" for name, value in asked.items()]
    return (
        f"import addt_core\n\nstudy = addt_core.read({', '.join(reading)})\n"
        f"result = addt_core.analyse(\n{''.join(f'    {each},{chr(10)}' for each in arguments)})\n"
        "print(result)\n"
    )


def _tidy(value: object) -> object:
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value  # type: ignore[call-overload]


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_literal, value))
        return items if len(value) == 1 else f"[{items}]"
    text = repr(_tidy(value))
    plain = isinstance(value, str) and '"' not in value and "'" not in value
    return f'"{text[1:-1]}"' if plain else text


def _quoted(text: str) -> str:
    """In double quotes where that is safe, since Windows' shells take no others."""
    if re.fullmatch(r"[\w./:+-][\w./:+@%-]*", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\n]|\\(\\|$)', text) else f'"{text}"'
