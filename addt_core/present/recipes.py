"""An analysis as a command, or as Python, that gives the same numbers again."""

from addt_core.data.origin import Origin
from addt_core.models.options import Options, to_number
from addt_core.present.shells import POSIX, SHELLS, Shell

UNSAVED = "readings.csv"  # stands for a data frame, which has no file


def command_pieces(
    subcommand: str, origin: Origin, keywords: Options, shell: Shell = POSIX
) -> list[str]:
    """The command, its file, and then each flag with its value, or True for none. Empty if the
    shell cannot take one of the values."""
    file = origin.file or UNSAVED
    texts = [f"./{file}" if file.startswith("-") else file]
    pieces = [f"addt {subcommand}", shell.quoted(texts[0])]
    for name, values in {**origin.options, **keywords}.items():
        flag = f"--{name.replace('_', '-')}"
        for value in values if isinstance(values, list | tuple) else [values]:
            texts.append(text := str(value))
            joiner = "=" if text[:1] in ("-", "") else " "
            pieces.append(flag if value is True else f"{flag}{joiner}{shell.quoted(text)}")
    around = shell.around(texts)
    return [*around[0], *pieces, *around[1]] if around else []


def commands(subcommand: str, origin: Origin, keywords: Options) -> dict[str, list[str]]:
    """Each form of the command, by the shells that take it: "PowerShell and cmd". Most have one
    form for all, whose key is ""."""
    forms: dict[tuple[str, ...], list[str]] = {}
    for shell in SHELLS:
        pieces = command_pieces(subcommand, origin, keywords, shell)
        forms.setdefault(tuple(pieces), []).append(shell.name)
    return {
        " and ".join(names) if len(forms) > 1 else "": list(pieces)
        for pieces, names in forms.items()
        if pieces
    }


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
