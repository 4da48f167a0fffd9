"""An analysis as a command, or as Python, that gives the same numbers again."""

import re
import shlex

from addt_core.data.origin import Origin
from addt_core.models.options import Options, to_number

UNSAVED = "readings.csv"  # stands for a data frame, which has no file


def command_pieces(subcommand: str, origin: Origin, keywords: Options) -> list[str]:
    """The command, its file, and then each flag with its value, quoted for a shell."""
    file = origin.file or UNSAVED
    pieces = [f"addt {subcommand}", _quoted(f"./{file}" if file.startswith("-") else file)]
    for name, values in {**origin.options, **keywords}.items():
        for value in values if isinstance(values, list | tuple) else [values]:
            text = str(value)
            joiner = "=" if text.startswith("-") else " "
            pieces.append(f"--{name.replace('_', '-')}{joiner}{_quoted(text)}")
    return pieces


def python_script(origin: Origin, keywords: Options) -> str:
    reading = [_literal(origin.file or UNSAVED)]
    reading += [f"{name}={_literal(value)}" for name, value in origin.options.items()]
    asked = dict(keywords)
    if f"{(number := to_number(asked.get('threshold'))):.15g}" == asked.get("threshold"):
        asked["threshold"] = int(number) if number.is_integer() else number
    arguments = ["study", _literal(asked.pop("model"))]
    arguments += [f"{name}={_literal(value)}" for name, value in asked.items()]
    return (
        f"import addt_core\n\nstudy = addt_core.read({', '.join(reading)})\n"
        f"result = addt_core.analyse(\n{''.join(f'    {each},{chr(10)}' for each in arguments)})\n"
        "print(result)\n"
    )


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_literal, value))
        return items if len(value) == 1 else f"[{items}]"
    text = repr(value)
    plain = isinstance(value, str) and '"' not in value and "'" not in value
    return f'"{text[1:-1]}"' if plain else text


def _quoted(text: str) -> str:
    """In double quotes where that is safe, since Windows' shells take no others."""
    if re.fullmatch(r"[\w./:+-][\w./:+@%-]*", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\n]|\\(\\|$)', text) else f'"{text}"'
