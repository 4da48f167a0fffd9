"""The commands whose JSON is pinned beside this file. `python tasks.py golden` writes it again."""

import json
import re
import shlex
import sys
from pathlib import Path

from addt_core.data.examples import EXAMPLES
from tests.reports import run

FOLDER = Path(__file__).parent

BOND = "--response-scale log --threshold 70% --use 30 --at 20000 --require 0.1@5000"
AMPLIFIER = "--threshold=-0.5 --use 80 --at 130000 --require 0.1@30000"
CRACK = "--response-scale log --threshold 1.6"
FITS = {
    "spline": ("bond", f"--model spline {BOND}"),
    "parametric": ("bond", f"--model parametric {BOND}"),
    "traditional": ("bond", "--model traditional --threshold 70% --use 30"),
    "mixed": ("amplifier", f"--model mixed {AMPLIFIER}"),
    "two-stage": ("amplifier", f"--model two-stage {AMPLIFIER}"),
    "life-test": ("amplifier", f"--model life-test {AMPLIFIER}"),
    "semor": ("crack", f"--model semor {CRACK}"),
    "nprals": ("led", "--model nprals --threshold 0.6 --use 20"),
    "process": ("drift", "--model process --threshold 15 --use 45 --at 90000 --require 0.1@30000"),
}
EFFORTS = {
    "estimate": "--bootstrap 0",
    **{i: f"--bootstrap 60 --interval {i}" for i in ("calibrated", "percentile", "bias-corrected")},
}
SHORT = "--bootstrap 60"
GASKET = f"--group all --model parametric --path linear --response-scale log --use 60 {SHORT}"
PLAN = "0x10; 55@1000..5000/1000x4; 70@300,600,1200x5; 85@100,200,400x5"
VALUES = "--ea 0.8 --life 50000 --scatter 5 --threshold 70% --use 30 --require 0.1@30000"

# name: the subcommand, the example that it reads, and its flags
CASES = {
    **{
        f"read-{key}": ("read", key, "--group all" * bool(each.reading))
        for key, each in EXAMPLES.items()
    },
    **{
        f"fit-{model}-{effort}": ("fit", example, f"{flags} {more}")
        for model, (example, flags) in FITS.items()
        for effort, more in EFFORTS.items()
    },
    "fit-batches": (
        "fit",
        "seal",
        f"--model spline --response-scale log10 --threshold 70% --initial fitted --use 100 {SHORT}",
    ),
    "fit-plateau": ("fit", "plateau", f"--model parametric --time-scale sqrt {BOND} {SHORT}"),
    "fit-two-stresses": (
        "fit",
        "humid",
        f"--model parametric --response-scale log --threshold 50 --use 30 --use 50 {SHORT}",
    ),
    "fit-assumed-ea": ("fit", "bond", f"--model spline --ea 1.2 {BOND} {SHORT}"),
    "fit-q1e": ("fit", "tablets", "--model q1e --threshold 95 --threshold 105 --storage room"),
    "fit-tm-21": ("fit", "lumen", f"--model tm-21 --threshold 70% --use 95 {SHORT}"),
    "fit-new-lot": (
        "fit",
        "gasket",
        f"{GASKET} --property Elongation --threshold 60% --lots random",
    ),
    "fit-properties": (
        "fit",
        "gasket",
        f"{GASKET} --threshold Strength=70% --threshold Elongation=60% --require 0.05@9000",
    ),
    "compare-destructive": ("compare", "bond", f"{BOND} {SHORT}"),
    "compare-repeated": ("compare", "crack", f"{CRACK} {SHORT}"),
    "plan-from-a-study": ("plan", "bond", f"--model spline {BOND} --tests 20"),
    "plan-from-values": ("plan", None, f"{VALUES} --plan '{PLAN}' --tests 20"),
}


def computed(name):
    """What the command prints now, less the product's version."""
    command, example, flags = CASES[name]
    file = shlex.quote(str(EXAMPLES[example].path)) if example else ""
    printed = run(f"addt {command} {file} {flags}", "--json")
    return {key: value for key, value in printed.items() if key != "version"}


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


# Which of these is said depends on where a search stops on a flat ridge, and so on the C library.
_UNIDENTIFIED = re.compile(r"its \w+ (is|are) not identified( by these data|: quite .*? well)")


def differences(old, new, where=""):
    """Each place where two JSON values differ by more than floating point explains."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key, ...), new.get(key, ...), f"{where}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where}[{index}]")
    elif isinstance(old, float) and isinstance(new, float):
        if abs(old - new) > 1e-4 * abs(old) + 1e-9:
            yield f"{where}: {old} is now {new}"
    elif isinstance(old, str) and isinstance(new, str):
        if _UNIDENTIFIED.sub("unidentified", old) != _UNIDENTIFIED.sub("unidentified", new):
            yield f"{where}: {old!r} is now {new!r}"
    elif old != new:
        yield f"{where}: {old!r} is now {new!r}"


def _text(value, depth=0):
    """A line for each entry of the outer three levels, so that a change is easy to review."""
    if depth == 3 or not value or not isinstance(value, dict | list):
        rounded = json.loads(
            json.dumps(value), parse_float=lambda text: float(f"{float(text):.7g}")
        )
        return json.dumps(rounded, ensure_ascii=False)
    if isinstance(value, dict):
        lines = [f"{_text(key)}: {_text(item, depth + 1)}" for key, item in value.items()]
    else:
        lines = [_text(item, depth + 1) for item in value]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    body = ",\n".join(" " * (depth + 1) + line for line in lines)
    return f"{opening}\n{body}\n{' ' * depth}{closing}"


if __name__ == "__main__":
    for case in (case for case in CASES if all(word in case for word in sys.argv[1:])):
        path, now = FOLDER / f"{case}.json", computed(case)
        if not path.exists() or any(differences(stored(case), now)):
            path.write_text(_text(now) + "\n", encoding="utf-8", newline="\n")
            print("wrote", path.name)
