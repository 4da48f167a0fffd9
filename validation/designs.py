"""The designs and truths on which the coverage of intervals is measured."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.request import Request
from addt_core.analysis.simulation import Simulation
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.models.options import Options
from validation.processes import Wanderers
from validation.truths import Specimens, Units, coldness, pulls, readouts

WEEK = 168.0
INTERVALS = ("percentile", "calibrated")


@dataclass(frozen=True)
class Case:
    """`about` describes the design and the truth, for the table."""

    title: str
    about: str
    truth: Specimens | Units | Wanderers
    design: Design
    threshold: float
    use: float | None
    options: Options

    def simulation(self, model: str, seed: int) -> Simulation:
        given: dict[str, object] = {
            "response_scale": self.truth.scale,
            "threshold": str(self.threshold),
        }
        given |= {"use": self.use, "bootstrap": 199, "seed": seed, **self.options}
        given |= {"bend": "off", "oven_error": 0}  # `extrapolation` measures what those add
        request = Request.from_keywords(model, given).for_model(model)
        return Simulation(self.truth, self.design, request, INTERVALS)


def bond_path(age: Floats) -> Floats:
    """Equation 14 of Xie et al., at 70 °C."""
    return 4.4713 - 8.6384e8 * np.exp(-0.6364 * coldness(70)) * np.sqrt(age / WEEK)


def seal_path(age: Floats) -> Floats:
    """Equation 15 of Xie et al., at 350 °C."""
    return 1.4856 - 47.2166 * np.exp(-0.3420 * coldness(350)) * age / WEEK


def decay_path(age: Floats) -> Floats:
    return 30 + 70 * np.exp(-age / 1200)


def induction_path(age: Floats) -> Floats:
    return 100 - 60 * -np.expm1(-((age / 1100) ** 2.5))


def amplifier_path(age: Floats, first: Floats, second: Floats) -> Floats:
    """Device-B in Meeker, Escobar & Lu (1998), at 195 °C."""
    rate = np.exp(-7.572 + 0.3873 * first)
    return np.exp(0.351 - 0.0754 * first + 0.1114 * second) * np.expm1(-rate * age)


def drift_path(age: Floats, first: Floats, second: Floats) -> Floats:
    return 100 + 1.5 * second - 0.02 * np.exp(0.25 * first) * age


def crack_path(age: Floats, first: Floats, second: Floats) -> Floats:
    """Paris's law with the estimates for Alloy-A, where an hour is 1,000 cycles. Only the
    coefficient varies. A crack that has run away is as long as floating point allows."""
    left = 1 - 0.9**1.58 * 3.73e-3 * np.exp(0.19 * first - 0.19**2 / 2) * 1.58 * age
    return np.log(0.9) - np.log(np.maximum(left, 1e-3)) / 1.58


def fade(age: Floats) -> Floats:
    return 1 + 0.15 * np.expm1(-age / 700) + 0.55 * np.expm1(-((age / 7500) ** 1.5))


def fade_at_own_speed(age: Floats, first: Floats, second: Floats) -> Floats:
    return fade(age * np.exp(0.2 * first - 0.2**2 / 2))


def fade_from_own_start(age: Floats, first: Floats, second: Floats) -> Floats:
    return fade_at_own_speed(age, first, second) + 0.01 * second


def fade_with_components(age: Floats, first: Floats, second: Floats) -> Floats:
    """Equation 2 of Shiau & Lin: a mean path and two normal components."""
    return fade(age) + 0.1 * (1 - fade(age)) * first + 0.015 * fade(age) * second


_BOND = Case(
    "Like Adhesive Bond B",
    "3 ovens × 5 times × 5 specimens; the paper's square-root path",
    Specimens(path=bond_path, sigma=0.158, ea=1.2728, reference=70, scale="log"),
    pulls((50, 60, 70), WEEK * np.array([2, 4, 6, 12, 16]), 5, 8),
    threshold=44,
    use=30,
    options={},
)
_SEAL = Case(
    "Strong batch effect",
    "Seal Strength's 4 ovens × 5 times × 10 specimens, and its line; ρ = 0.8",
    Specimens(path=seal_path, sigma=0.179, rho=0.8, ea=0.342, reference=350, scale="log10"),
    pulls((200, 250, 300, 350), WEEK * np.array([5, 10, 15, 20, 25]), 10, 10),
    threshold=8,
    use=100,
    options={},
)
_DECAY = Specimens(path=decay_path, sigma=3, ea=0.8, reference=80)
_SMALL = Case(
    "Small",
    "3 ovens × 3 times × 3 specimens; first-order decay",
    _DECAY,
    pulls((50, 65, 80), (300, 900, 2000), 3, 3),
    threshold=70,
    use=30,
    options={},
)
_SMALL_BATCH = replace(
    _SMALL,
    title="Small, batch effect",
    about="The small design with ρ = 0.5",
    truth=replace(_DECAY, rho=0.5),
)
_INDUCTION = Case(
    "Induction period",
    "3 ovens × 5 times × 5 specimens; a Weibull-shaped path that is flat at first",
    Specimens(path=induction_path, sigma=3, ea=0.6, reference=80),
    pulls((60, 70, 80), (250, 500, 1000, 1500, 2000), 5, 10),
    threshold=70,
    use=30,
    options={},
)

_AMPLIFIER = Case(
    "Like Device-B",
    "34 units in 3 ovens; the paper's first-order path, named",
    Units(path=amplifier_path, sigma=0.0233, ea=0.667, reference=195),
    readouts(
        [
            (t, n, np.arange(0, end + 1, 125))
            for t, n, end in ((150, 7, 4000), (195, 12, 2000), (237, 15, 1000))
        ]
    ),
    threshold=-0.5,
    use=80,
    options={"path": "first-order"},
)
_DRIFT = Case(
    "Small",
    "4 units in each of 3 ovens, 6 read-outs; lines with a random start and rate",
    Units(path=drift_path, sigma=1, ea=0.6, reference=80),
    readouts([(oven, 4, np.arange(0, 2001, 400)) for oven in (50, 65, 80)]),
    threshold=80,
    use=30,
    options={},
)
_CRACK = Case(
    "Like Alloy-A",
    "21 units at one condition, stopped at failure; Paris's law",
    Units(path=crack_path, sigma=0.006, scale="log", direction=1, typical=(0.095, 0)),
    readouts([(None, 21, np.arange(0, 121, 10))], stop_at=1.6),
    threshold=1.6,
    use=None,
    options={},
)
_MANY_LEDS = readouts([(oven, 15, np.arange(0, 9601, 480)) for oven in (25, 65, 105)])
_FEW_LEDS = readouts([(oven, 4, np.arange(0, 9601, 1200)) for oven in (25, 65, 105)])


def _leds(title: str, about: str, truth: Units, design: Design) -> Case:
    truth = replace(truth, ea=0.26, reference=105)
    return Case(title, about, truth, design, threshold=0.65, use=20, options={})


_OWN_STARTS = _leds(
    "Units differ at the start",
    "8 units in each of 3 ovens; the fade with a random start, which is not asked for",
    Units(path=fade_from_own_start, sigma=0.008, typical=(0.1, 0)),
    readouts([(oven, 8, np.arange(0, 9601, 960)) for oven in (25, 65, 105)]),
)


def _wandering(title: str, about: str, units: int, every: int, truth: Wanderers) -> Case:
    design = readouts([(oven, units, np.arange(0, 3001, every)) for oven in (70, 85, 100)])
    about = f"{units} units in each of 3 ovens, {3000 // every + 1} read-outs; {about}"
    about += "; every choice automatic, and 119 replicates"
    truth = replace(truth, ea=0.7, reference=100)
    return Case(title, about, truth, design, threshold=15, use=45, options={"bootstrap": 119})


_GAMMA = Wanderers(kind="gamma", rate=6, scatter=1.5, spread=0.2)

CASES: dict[tuple[str, str], Case] = {
    ("spline", "published"): _BOND,
    ("spline", "small"): _SMALL,
    ("spline", "batch"): _SEAL,
    ("spline", "small-batch"): _SMALL_BATCH,
    ("spline", "outside"): _INDUCTION,
    ("parametric", "published"): replace(
        _BOND, about=f"{_BOND.about}, with that time scale named", options={"time_scale": "sqrt"}
    ),
    ("parametric", "small"): _SMALL,
    ("parametric", "batch"): _SEAL,
    ("parametric", "small-batch"): _SMALL_BATCH,
    ("mixed", "published"): _AMPLIFIER,
    ("mixed", "small"): _DRIFT,
    ("two-stage", "published"): _AMPLIFIER,
    ("two-stage", "small"): _DRIFT,
    ("life-test", "published"): replace(
        _AMPLIFIER, about="34 units in 3 ovens; the paper's first-order path", options={}
    ),
    ("life-test", "small"): _DRIFT,
    ("semor", "published"): _CRACK,
    ("semor", "small"): _leds(
        "Small",
        "4 units in each of 3 ovens, 9 read-outs; a two-stage fade at lognormal speeds",
        Units(path=fade_at_own_speed, sigma=0.008, typical=(0.1, 0)),
        _FEW_LEDS,
    ),
    ("semor", "outside"): _OWN_STARTS,
    ("semor", "start"): replace(
        _OWN_STARTS,
        title="With a start for each unit",
        about="The same with `--random start`",
        options={"random": "start"},
    ),
    ("nprals", "published"): _leds(
        "Like the LEDs",
        "15 units in each of 3 ovens, 21 read-outs; a two-stage fade with two normal components",
        Units(path=fade_with_components, sigma=0.008),
        _MANY_LEDS,
    ),
    ("nprals", "small"): _leds(
        "Small",
        "The same with 4 units an oven and 9 read-outs",
        Units(path=fade_with_components, sigma=0.008),
        _FEW_LEDS,
    ),
    ("nprals", "outside"): _leds(
        "Units differ in speed",
        "The LEDs' design, at lognormal speeds: units are not normal about the mean path",
        Units(path=fade_at_own_speed, sigma=0.008, typical=None),
        _MANY_LEDS,
    ),
    ("process", "wiener"): _wandering(
        "Wiener",
        "rates that vary by 15%, and reading error",
        *(6, 200, replace(_GAMMA, kind="wiener", spread=0.15, sigma=0.2)),
    ),
    ("process", "gamma"): _wandering(
        "Gamma", "rates that vary by 20%, and steps that rounding hides", 6, 200, _GAMMA
    ),
    ("process", "inverse-gaussian"): _wandering(
        "Inverse Gaussian",
        "time to the power 0.7, and rates that vary by 15%",
        *(6, 200, replace(_GAMMA, kind="inverse-gaussian", scatter=1.2, spread=0.15, power=0.7)),
    ),
    ("traditional", "published"): _BOND,
    ("traditional", "small"): _SMALL,
    ("traditional", "batch"): _SEAL,
    ("traditional", "outside"): _INDUCTION,
}
