"""The examples that ship with the product. `scripts/make_examples.py` writes their files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

_FOLDER = Path(__file__).parent
_XIE = "Simulated from the design and estimates in Xie, King, Hong & Yang (2018)."
_OURS = "Simulated from paths and values of our own."


@dataclass(frozen=True)
class Example:
    """`settings` are the model and the usual question, spelt as in a page's URL. `reading` has
    the options with which the file is read."""

    key: str
    title: str
    path: Path
    about: str = ""
    credit: str = ""
    settings: Mapping[str, str | list[str]] = field(default_factory=dict)
    reading: Mapping[str, str] = field(default_factory=dict)


EXAMPLES = {
    example.key: example
    for example in (
        Example(
            "plateau",
            "Adhesive with a plateau (simulated)",
            _FOLDER / "plateau-simulated.csv",
            "Strength falls quickly, then levels off.",
            _XIE,
            {
                "model": "parametric",
                "response_scale": "log",
                "time_scale": "sqrt",
                "threshold": "70%",
                "use": "30",
            },
        ),
        Example(
            "bond",
            "Adhesive bond (simulated)",
            _FOLDER / "bond-simulated.csv",
            "Three ovens and much scatter, which leave the life wide open.",
            _XIE,
            {"model": "spline", "response_scale": "log", "threshold": "70%", "use": "30"},
        ),
        Example(
            "seal",
            "Seal strength (simulated)",
            _FOLDER / "seal-simulated.csv",
            "Four ovens, and specimens that err together by batch.",
            _XIE,
            {"model": "spline", "response_scale": "log10", "threshold": "70%", "use": "100"},
        ),
        Example(
            "humid",
            "Heat and humidity (simulated)",
            _FOLDER / "humid-simulated.csv",
            "A bond aged under two stresses at once.",
            "Simulated from the estimates in Xie, King, Hong & Yang (2018), with humidity added.",
            {
                "model": "parametric",
                "response_scale": "log",
                "time_scale": "sqrt",
                "threshold": "50",
                "use": ["30", "50"],
            },
        ),
        Example(
            "amplifier",
            "RF amplifiers (simulated)",
            _FOLDER / "amplifier-simulated.csv",
            "Output power of 34 devices, followed at three temperatures.",
            "Simulated from the design and estimates in Meeker, Escobar & Lu (1998).",
            {"model": "mixed", "path": "first-order", "threshold": "-0.5", "use": "80"},
        ),
        Example(
            "led",
            "LED light output (simulated)",
            _FOLDER / "led-simulated.csv",
            "A two-stage fade that no simple formula follows.",
            "Simulated from the temperatures and factors in Shiau & Lin (1999).",
            {"model": "nprals", "threshold": "0.6", "use": "20"},
        ),
        Example(
            "drift",
            "Sensor drift (simulated)",
            _FOLDER / "drift-simulated.csv",
            "An offset that builds up in random steps, at three temperatures.",
            "Simulated from a gamma process whose units differ in rate.",
            {"model": "process", "threshold": "15", "use": "45"},
        ),
        Example(
            "steps",
            "Gaskets in steps (simulated)",
            _FOLDER / "steps-simulated.addt",
            "A step-stress test: half went from cool to hot, and half from hot to cool.",
            "Simulated from a first-order path, at 0.8 eV.",
            {"model": "mixed", "path": "first-order", "threshold": "70%", "use": "30"},
        ),
        Example(
            "crack",
            "Fatigue cracks in Alloy-A",
            _FOLDER / "crack.csv",
            "21 specimens, each followed until its crack reached 1.6 in.",
            "Measured by Hudak et al. (1978); Lu & Meeker (1993); from the R package nlme.",
            {"model": "semor", "response_scale": "log", "threshold": "1.6"},
        ),
        Example(
            "gasket",
            "Gasket rubber (simulated)",
            _FOLDER / "gasket-simulated.csv",
            "Three properties of three lots. Which fails first depends on the temperature.",
            _OURS,
            {
                "model": "parametric",
                "response_scale": "log",
                "threshold": ["Strength=70%", "Elongation=60%", "Hardness=75"],
                "use": "60",
            },
            {"group": "all", "property": "Strength"},
        ),
        Example(
            "tablets",
            "Tablet shelf life (simulated)",
            _FOLDER / "tablets-simulated.csv",
            "The potency of three lots, stored for two years.",
            _OURS,
            {"model": "q1e", "threshold": "95", "storage": "room"},
            {"group": "all"},
        ),
        Example(
            "lumen",
            "LED lumen maintenance (simulated)",
            _FOLDER / "lumen-simulated.csv",
            "Sixty LEDs at three case temperatures, followed for 8,000 hours.",
            _OURS,
            {"model": "tm-21", "threshold": "70%", "use": "95"},
        ),
    )
}

# Service profiles that any study may use, by name.
EXAMPLE_PROFILES = {"Sunlit roof (simulated)": _FOLDER / "roof-profile-simulated.csv"}
