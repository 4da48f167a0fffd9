"""Where a profile spends its time, and where it does its ageing."""

import numpy as np

from addt_core.analysis.inference import Inference, is_withheld
from addt_core.analysis.service import ageing_by_row, service_of
from addt_core.arrays import Floats
from addt_core.data.numerals import percent
from addt_core.models.exhibits import Axis, Band, Cell, Chart, Layer, Line, Rule, Table, Tone, Zone
from addt_core.models.varying import Varying

ONLY_WITH_A_PROFILE = ("ageing", "service")  # the keys of these exhibits

_MOST_LEVELS = 12  # that get a pair of bars each
_BINS = 24


def ageing_chart(inference: Inference) -> Chart | None:
    """By temperature, or else by the first stress that varies."""
    duty, fit = inference.duty, inference.fit
    if duty is None or not isinstance(duty.exposure, Varying) or is_withheld(fit):
        return None
    moving, heat = np.ptp(duty.spans.conditions, axis=0) > 0, fit.acceleration.temperature
    index = heat if heat is not None and moving[heat] else int(np.argmax(moving))
    stress, values = fit.study.stresses[index], duty.spans.conditions[:, index]
    centres, member, width = _bins(values)
    time, ageing = (
        np.bincount(member, each, len(centres)) / each.sum()
        for each in (duty.spans.lengths, ageing_by_row(inference, duty))
    )
    layers = _bars(centres, width, -1, time, "neutral", "Time spent")
    layers += _bars(centres, width, 1, ageing, "accent", "Ageing done")
    assert inference.use is not None
    level, highest = float(inference.use[index]), float(fit.acceleration.highest[index])
    layers.append(Rule("x", level))
    if values.max() > highest:
        layers.append(Zone("x", highest, np.inf, "Above the test"))
    first = min(int(np.searchsorted(np.cumsum(ageing), 0.5)), len(centres) - 1)
    caption = (
        f"{percent(ageing[first:].sum(), 2)} of the ageing is done in the "
        f"{percent(time[first:].sum(), 2)} of the time that is spent at "
        f"{stress.describe(values[member >= first].min())} or above. Dashed: the constant "
        "equivalent. Damage by cycling itself is not modelled."
    )
    top = 1.15 * max(time.max(), ageing.max())
    return Chart(Axis(stress.title), Axis("Share", "percent", (0.0, top)), layers, caption)


def service_table(inference: Inference) -> Table | None:
    duty, study, service = inference.duty, inference.fit.study, service_of(inference)
    if duty is None or service is None:
        return None
    shown = inference.shown.by_the_hour
    rows: list[tuple[str, Cell]] = [("Rows", len(duty.spans.lengths))]
    rows += (
        [(shown.titled(study.time_title("One pass"))[0], duty.period * shown.factor)]
        if duty.period
        else []
    )
    for stress, values in zip(study.stresses, duty.spans.conditions.T, strict=True):
        title = stress.title[:1].lower() + stress.title[1:]
        rows += [
            (f"Lowest {title}", float(values.min())),
            (f"Highest {title}", float(values.max())),
        ]
        rows.append((f"Mean {title}", float(np.average(values, weights=duty.spans.lengths))))
        if stress.relation == "arrhenius":
            rows.append((f"Mean kinetic {title}", service.mean_kinetic_temperature))
            rows.append((f"Equivalent {title}", service.equivalent_temperature))
    order = "repeated from its start until failure" if duty.period else "finely mixed"
    caption = f"The {duty.name}, {order}."
    if service.mean_kinetic_temperature is not None:
        caption += (
            " The mean kinetic temperature takes a customary 0.862 eV, where the equivalent one "
            "takes this fit's activation energy"
            + (", with other stresses at their means." if len(study.stresses) > 1 else ".")
        )
    return Table({"quantity": "Quantity", "value": "Value"}, rows, caption)


def _bins(values: Floats) -> tuple[Floats, np.ndarray, float]:
    """The middle of each bin, each value's bin, and the bins' width."""
    span = float(np.ptp(values))
    if len(np.unique(values[:1000])) <= _MOST_LEVELS:
        levels, member = np.unique(values, return_inverse=True)
        if len(levels) <= _MOST_LEVELS and np.diff(levels).min() >= span / (2 * _BINS):
            return levels, member, min(float(np.diff(levels).min()), span / 4)
    power = 10 ** np.floor(np.log10(span / _BINS))
    width = next(
        float(power * step) for step in (1, 2, 5, 10) if power * step >= span / _BINS / 1.5
    )
    place = np.floor(values / width + 1e-9).astype(np.int64)
    return (np.arange(place.min(), place.max() + 1) + 0.5) * width, place - place.min(), width


def _bars(
    centres: Floats, width: float, side: int, heights: Floats, tone: Tone, label: str
) -> list[Layer]:
    """A few stand on this `side` of their levels. Many make one outline."""
    if len(centres) <= _MOST_LEVELS:
        x = np.add.outer(centres, np.sort([0, 0, side, side]) * 0.45 * width).ravel()
        y = np.outer(heights, [0, 1, 1, 0]).ravel()
    else:
        x = np.repeat(np.append(centres, centres[-1] + width) - width / 2, 2)
        y = np.pad(np.repeat(heights, 2), 1)
    return [Band(x, np.zeros(len(x)), y, tone), Line(x, y, tone, label)]
