"""Several properties' lives on one Arrhenius chart."""

import numpy as np

from addt_core.analysis.charts.life import life_axis, life_bounds, positive, stress_axis
from addt_core.analysis.properties import ProductAnswer, use_celsius
from addt_core.analysis.thermal.index import hours_at, oven_celsius
from addt_core.arrays import Floats
from addt_core.data.numerals import percent
from addt_core.data.units import ZERO_CELSIUS, from_kelvin, hours_in
from addt_core.models.exhibits import Band, Chart, Exhibit, Layer, Line, Rule, Series, Zone

PROPERTIES = "properties"


def property_exhibits(answer: ProductAnswer) -> list[Exhibit]:
    if not answer.on_a_line:
        return []
    title = "Each property against temperature"
    return [Exhibit(PROPERTIES, title, lambda _: arrhenius_chart(answer), follows_question=True)]


def arrhenius_chart(answer: ProductAnswer) -> Chart:
    lines = answer.on_a_line
    first = lines.get(answer.limiting) or next(iter(lines.values()))
    study, heat = first.fit.study, first.fit.acceleration.temperature or 0
    stress = study.stresses[heat]

    def as_read(celsius: float | Floats) -> Floats:
        return from_kelvin(np.add(celsius, ZERO_CELSIUS), stress.unit or "°C")

    celsius = np.linspace(answer.celsius[0] - 5, answer.celsius[-1] + 3, 12)
    layers: list[Layer] = []
    for name, each in lines.items():
        tone = Series(list(answer.each).index(name), name)
        lives = hours_at(each, celsius) / (hours_in(study.time_unit) or np.nan)
        layers.append(Band(as_read(celsius), *life_bounds(each, lives), tone))
        layers.append(Line(as_read(celsius), positive(lives[0]), tone))
    coolest = min(oven_celsius(each).min() for each in lines.values())
    layers.append(Zone("x", -np.inf, float(as_read(coolest)), "Extrapolation"))
    # A profile equals a different constant temperature for each activation energy.
    for use in () if first.duty else as_read(use_celsius(first)):
        layers.append(Rule("x", float(use), f"Use {stress.describe(round(use, 1))}", "use"))
    caption = f"Typical lives, with {percent(first.level)} bands. The lowest line fails first."
    if first.duty:
        caption += " These are at constant temperatures: under the profile the order may differ."
    return Chart(stress_axis(study, heat), life_axis(study), layers, caption)
