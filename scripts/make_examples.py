"""Writes the shipped examples. Run it from the project's root; the crack data need R with nlme.

Equation numbers are those of Xie, King, Hong & Yang (2018). Every study but the cracks is
simulated, from a fixed seed.
"""

import io
import subprocess
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from addt_core.arrays import Floats
from addt_core.data import study_file
from addt_core.data.files.grid import Source
from addt_core.data.options import ReadOptions

FOLDER = Path("addt_core/data/examples")


def _x(celsius: float | Floats) -> float | Floats:
    return -11605 / (celsius + 273.15)


def _cells(ovens: list[int], weeks: list[int], each: int, baseline: int) -> tuple[Floats, Floats]:
    aged = np.repeat(list(product(ovens, weeks)), each, axis=0)
    rows = np.vstack([np.tile([23, 0], (baseline, 1)), aged]).astype(float)
    return rows[:, 0], rows[:, 1]


def bond(rng: np.random.Generator) -> pd.DataFrame:
    """Equation 14."""
    oven, weeks = _cells([50, 60, 70], [2, 4, 6, 12, 16], 5, 8)
    mean = 4.4713 - 8.6384e8 * np.exp(0.6364 * _x(oven)) * np.sqrt(weeks)
    strength = np.exp(rng.normal(mean, 0.1609)).round(1)
    return pd.DataFrame(
        {"Temperature (°C)": oven, "Time (h)": weeks * 168, "Strength (N)": strength}
    )


def seal(rng: np.random.Generator) -> pd.DataFrame:
    """Equation 15, with its batch effect."""
    oven, weeks = _cells([200, 250, 300, 350], [5, 10, 15, 20, 25], 10, 10)
    mean = 1.4856 - 47.2166 * np.exp(0.3420 * _x(oven)) * weeks
    batch = np.repeat(rng.normal(0, 0.1603, len(oven) // 10), 10)
    strength = (10 ** rng.normal(mean + batch, 0.0793)).round(2)
    return pd.DataFrame(
        {"Temperature (°C)": oven, "Time (h)": weeks * 168, "Strength (N)": strength}
    )


def plateau(rng: np.random.Generator) -> pd.DataFrame:
    """Equation 16."""
    oven, weeks = _cells([40, 50, 60], [3, 6, 12, 18, 24], 6, 10)
    rate = 0.4091 * np.exp(0.8371 * (_x(oven) - _x(50)))
    mean = np.log(90) - 0.9978 * (1 - np.exp(-rate * np.sqrt(weeks)))
    strength = np.exp(rng.normal(mean, 0.0501)).round(1)
    return pd.DataFrame({"Temperature (°C)": oven, "Time (weeks)": weeks, "Strength (N)": strength})


def humid(rng: np.random.Generator) -> pd.DataFrame:
    """Equation 14, with a humidity term of our own: 0.3 x the logit, from 50%."""
    oven, weeks = (np.tile(column, 2) for column in _cells([50, 60, 70], [2, 6, 12], 4, 4))
    humidity = np.repeat([20.0, 80.0], len(oven) // 2)
    rate = 8.6384e8 * np.exp(0.6364 * _x(oven) + 0.3 * np.log(humidity / (100 - humidity)))
    strength = np.exp(rng.normal(4.4713 - rate * np.sqrt(weeks), 0.12)).round(1)
    columns = {"Temperature (°C)": oven, "Humidity (%)": humidity, "Time (days)": weeks * 7}
    return pd.DataFrame(columns | {"Strength (N)": strength})


def amplifier(rng: np.random.Generator) -> pd.DataFrame:
    """The design and estimates for Device-B in Meeker, Escobar & Lu (1998)."""
    rows = []
    units = [(150, 4000)] * 7 + [(195, 2000)] * 12 + [(237, 1000)] * 15
    for unit, (oven, longest) in enumerate(units, start=1):
        log_rate, log_plateau = rng.multivariate_normal(
            [-7.572, 0.351], [[0.150, -0.0292], [-0.0292, 0.0181]], method="cholesky"
        )
        hours = np.arange(0, longest + 1, 125)
        rate = np.exp(log_rate + 0.667 * (_x(oven) - _x(195)))
        drop = np.exp(log_plateau) * np.expm1(-rate * hours) + rng.normal(0, 0.0233, len(hours))
        drop[0] = 0
        rows += [(unit, oven, *reading) for reading in zip(hours, drop.round(4), strict=True)]
    return pd.DataFrame(rows, columns=["Unit", "Temperature (°C)", "Time (h)", "Power change (dB)"])


def led(rng: np.random.Generator) -> pd.DataFrame:
    """The ovens and time-scaling factors of Shiau & Lin (1999), on a path of our own."""
    rows = []
    hours = np.arange(0, 9601, 480)
    ovens = [(25, 0.116726), (65, 0.353575), (105, 1.0)]
    for unit, ((oven, factor), _) in enumerate(product(ovens, range(15)), start=1):
        age = hours * factor * rng.lognormal(0, 0.2)
        path = 1 - 0.15 * (1 - np.exp(-age / 700)) - 0.55 * (1 - np.exp(-((age / 7500) ** 1.5)))
        light = (path * rng.normal(1, 0.015) + rng.normal(0, 0.008, len(hours))).round(4)
        rows += [(unit, oven, *reading) for reading in zip(hours, light, strict=True)]
    return pd.DataFrame(rows, columns=["Unit", "Temperature (°C)", "Time (h)", "Luminosity"])


def roof_profile(rng: np.random.Generator) -> pd.DataFrame:
    """An hourly year on a dark roof: seasons, days, and spells of weather and cloud."""
    hour = np.arange(8760)
    season, day = -np.cos(2 * np.pi * (hour / 24 - 20) / 365), -np.cos(2 * np.pi * (hour - 2) / 24)
    spell, cloud = (
        np.interp(hour, 48 * np.arange(184), rng.normal(0, sd, 184)) for sd in (3.5, 0.3)
    )
    air = 12 + 10 * season + 4 * day + spell
    sun = np.maximum(day + 0.3 * season, 0) * np.clip(0.7 - cloud, 0.1, 1)
    surface = air + (20 + 5 * season) * sun
    dew_point = air - 4 * day - 6 + 3 * cloud
    humidity = np.clip(100 * np.exp(0.06 * (dew_point - surface)), 5, 98)
    return pd.DataFrame(
        {
            "Timestamp": pd.date_range("2025-01-01", periods=8760, freq="h").strftime("%F %H:%M"),
            "Temperature (°C)": surface.round(1) + 0.0,
            "Humidity (%)": humidity.round(),
        }
    )


def drift(rng: np.random.Generator) -> pd.DataFrame:
    """A gamma process at 0.7 eV, whose rate varies by a quarter between units."""
    rows = []
    hours = np.arange(0, 3001, 200)
    for unit, (oven, _) in enumerate(product([80, 95, 110], range(8)), start=1):
        shapes = np.diff(hours) * 0.032 * np.exp(0.7 * (_x(oven) - _x(110)))
        steps = rng.gamma(shapes) / rng.gamma(16, 5 / 16)
        offset = np.append(0, steps.cumsum()).round(3)
        rows += [(unit, oven, *reading) for reading in zip(hours, offset, strict=True)]
    return pd.DataFrame(rows, columns=["Unit", "Temperature (°C)", "Time (h)", "Drift (mV)"])


def write_steps(rng: np.random.Generator) -> None:
    """A study file, since only its owner can say that a test is in steps. Ea is 0.8 eV."""
    rows, hours = [], np.arange(0, 1501, 125)
    for unit in range(1, 17):
        ovens = np.repeat((50, 65, 80) if unit <= 8 else (80, 65, 50), 4)
        ages = np.append(0, np.cumsum(125 * np.exp(0.8 * (_x(ovens) - _x(80)))))
        force = 30 + 70 * np.exp(-ages * rng.lognormal(0, 0.15) / 400)
        force = (force + rng.normal(0, 0.5, len(hours))).round(1)
        rows += [(unit, *row) for row in zip(np.append(ovens[0], ovens), hours, force, strict=True)]
    table = pd.DataFrame(
        rows, columns=["Unit", "Temperature (°C)", "Time (h)", "Sealing force (N)"]
    )
    source = Source("steps-simulated.csv", table.to_csv(index=False, lineterminator="\n").encode())
    manifest = replace(study_file.contents_of(source)[0], options=ReadOptions(step_stress="yes"))
    (FOLDER / "steps-simulated.addt").write_bytes(study_file.pack(manifest, [source]))


def gasket(rng: np.random.Generator) -> pd.DataFrame:
    """Three properties of a rubber, on paths of our own. Strength fails first in the hottest ovens
    and elongation in service. Lot C loses elongation faster, and the lots' hardness differs."""
    ovens = [(85, 6400), (100, 2400), (115, 1000), (130, 400)]
    pulls = [(23, 0), *((oven, last * step // 4) for oven, last in ovens for step in range(1, 5))]
    lot, pull, _ = np.indices((3, len(pulls), 3)).reshape(3, -1)
    oven, hours = np.array(pulls, dtype=float)[pull].T

    def measured(start: Floats, ea: float, rate: Floats, scatter: float) -> Floats:
        age = hours / 1000 * np.exp(ea * (_x(oven) - _x(115)))
        return start * np.exp(rate * age + rng.normal(0, scatter, len(age)))

    alike = np.ones(len(lot))
    columns = {"Lot": np.array(["A", "B", "C"])[lot], "Temperature (°C)": oven, "Time (h)": hours}
    return pd.DataFrame(
        columns
        | {
            "Strength (MPa)": measured(14 * alike, 1.0, -0.95 * alike, 0.05).round(2),
            "Elongation (%)": measured(
                320 * alike, 0.72, np.array([-0.85, -0.9, -1.1])[lot], 0.06
            ).round(),
            "Hardness (Shore A)": measured(
                np.array([60, 62, 59])[lot], 0.8, 0.27 * alike, 0.012
            ).round(1),
        }
    )


def tablets(rng: np.random.Generator) -> pd.DataFrame:
    """Three lots that lose potency at one rate, from starts of their own."""
    lot, when, _ = np.indices((3, 7, 2)).reshape(3, -1)
    months = np.array([0, 3, 6, 9, 12, 18, 24])[when]
    potency = rng.normal(np.array([101.8, 100.6, 102.3])[lot] - 0.17 * months, 0.55).round(1)
    names = np.array(["A", "B", "C"])[lot]
    return pd.DataFrame({"Lot": names, "Time (months)": months, "Potency (%)": potency})


def lumen(rng: np.random.Generator) -> pd.DataFrame:
    """Twenty LEDs at each case temperature, which brighten a little and then fade."""
    rows = []
    hours = np.arange(0, 8001, 1000)
    for unit, (case, _) in enumerate(product([55, 85, 105], range(20)), start=1):
        age = hours * np.exp(0.35 * (_x(case) - _x(105))) * rng.lognormal(0, 0.15)
        path = np.exp(-1.9e-5 * age - 0.006 * np.expm1(-age / 400))
        flux = (rng.normal(112, 3) * path * rng.normal(1, 0.002, len(hours))).round(2)
        rows += [(unit, case, *reading) for reading in zip(hours, flux, strict=True)]
    return pd.DataFrame(rows, columns=["Unit", "Temperature (°C)", "Time (h)", "Flux (lm)"])


def crack() -> pd.DataFrame:
    """nlme::Fatigue holds each length relative to the initial 0.9 in."""
    export = ["Rscript", "-e", "write.csv(nlme::Fatigue, row.names=FALSE)"]
    fatigue = pd.read_csv(
        io.BytesIO(subprocess.run(export, capture_output=True, check=True).stdout)
    )
    length = (fatigue["relLength"] * 0.9).round(2)
    columns = {
        "Unit": fatigue["Path"],
        "Megacycles": fatigue["cycles"],
        "Crack length (in)": length,
    }
    return pd.DataFrame(columns)


def main() -> None:
    tables = {"crack": crack()}
    simulated = [bond, seal, plateau, humid, amplifier, led, gasket, tablets, lumen]
    for seed, simulate in enumerate(simulated):
        tables[f"{simulate.__name__}-simulated"] = simulate(np.random.default_rng(seed))
    tables["roof-profile-simulated"] = roof_profile(np.random.default_rng(100))
    tables["drift-simulated"] = drift(np.random.default_rng(7))
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
    write_steps(np.random.default_rng(15))


if __name__ == "__main__":
    main()
