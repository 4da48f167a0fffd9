"""An answer about several properties, in words, as a table and as JSON."""

from collections.abc import Iterator
from dataclasses import replace

from addt_core.analysis.answer import Answer
from addt_core.analysis.inference import Inference
from addt_core.analysis.lots.uncertainty import lot_title
from addt_core.analysis.properties import ProductAnswer
from addt_core.data.numerals import in_words, percent
from addt_core.data.units import ZERO_CELSIUS, from_kelvin
from addt_core.models.exhibits import Cell, Table
from addt_core.models.findings import Estimate
from addt_core.present import sentences
from addt_core.present.estimates import bound_text, bracketed, interval_text, life_texts, value_text
from addt_core.present.json_form import Json, answer_json, index_json, strict, verdict_json
from addt_core.present.sentences import Measure
from addt_core.present.service import equivalent_tests_text, service_sentence


def headline(product: ProductAnswer) -> str:
    """At 60 °C elongation fails first, after 8.1 years (95% interval 5.9 to 11.0)."""
    inference, life, name = product.inference, product.life, spoken(product, product.limiting)
    if len(product.each) == 1 or life is None or life.typical.status == "withheld":
        return sentences.headline(product)
    if product.procedure:
        return f"{name[0].upper()}{name[1:]} limits. {product.procedure.headline}"
    value, interval = life_texts(life.typical, inference)
    lot = inference.question.lot
    text = f"{name} fails first{' of those with a life' * bool(product.product_notices)}, "
    text += f"in {lot_title(lot.name)}, " if lot else ""
    if life.typical.estimate is None:
        text = f"{name} has the lowest bound, though its life is {value}"
    else:
        text += f"after {value}"
    text += f" ({percent(inference.level)} interval {interval})" if interval else ""
    text = f"{inference.in_use} {text}.".strip()
    return text[0].upper() + text[1:]


def context(product: ProductAnswer) -> list[str]:
    """Where the order is uncertain, or changes with temperature."""
    said = []
    if product.rivals:
        chances = (
            f"{spoken(product, name)} (a chance of {percent(chance, 2)})"
            for name, chance in product.rivals.items()
        )
        said.append(f"The order is uncertain: {in_words(chances, 'or')} may fail sooner.")
    for crossing in product.crossings:
        below, above = (spoken(product, name) for name in (crossing.below, crossing.above))
        at = _temperature(product.on_a_line[crossing.below], crossing.celsius)
        lines = "At a constant temperature, the lines" if product.inference.duty else "The lines"
        said.append(f"{lines} cross near {at}: {below} fails first below it, and {above} above.")
    return said


def service_text(product: ProductAnswer) -> str:
    """Each property has its own activation energy, and so its own equivalent test."""
    said, tests = service_sentence(product), equivalent_tests_text
    others = [
        f"for {spoken(product, name)}, {tests(each)}"
        for name, each in product.answered.items()
        if name != product.limiting and tests(each)
    ]
    if not others or not tests(product):
        return said
    return (
        f"For {spoken(product, product.limiting)}, {said[0].lower()}{said[1:]} The others differ: "
        f"{'; '.join(others)}. One test for them all needs the longest."
    )


def measures(product: ProductAnswer) -> list[Measure]:
    """Each property's life, and the lowest thermal index."""
    found = []
    for name, each in product.each.items():
        label, texts = name, ("no life", "")
        if isinstance(each, Answer):
            label = name if each.procedure else f"{name} to {_target(each)}"
            texts = _life_texts(each)
        found.append(Measure("limiting" if name == product.limiting else "property", label, *texts))
    if lowest := product.lowest_index:
        each = product.answered[lowest]
        label = f"Lowest thermal index ({spoken(product, lowest)})"
        label += ", provisional" * each.endurance.provisional
        found.append(Measure("index", label, *_index_texts(each.thermal_index)))
    return found


def verdict_sentence(product: ProductAnswer) -> str:
    if product.verdict is None or product.deciding is None:
        return ""
    said = sentences.requirement_text(product)
    if len(product.each) == 1:
        return said
    said += " The claim is about each property apart"
    said += (
        "" if product.verdict.reasons else f", and {spoken(product, product.deciding)} decides it"
    )
    if product.any_property is None:
        return f"{said}. There is no bound for failing by any of them."
    bound = bound_text(replace(product.verdict, bound=product.any_property))
    return f"{said}. The bound for failing by any of them is {bound}."


def warnings(product: ProductAnswer) -> Iterator[tuple[str, str]]:
    """Which properties each is about, and what it says. One that several share comes once."""
    yield from (("", notice.message) for notice in product.product_notices)
    about: dict[str, list[str]] = {}
    for name, each in product.answered.items():
        for notice in each.notices:
            if notice.severity == "warning" or (notice.doubt and len(product.each) == 1):
                about.setdefault(notice.message, []).append(name)
    yield from ((in_words(names), message) for message, names in about.items())


def properties_table(product: ProductAnswer) -> Table:
    rows: list[dict[str, Cell]] = []
    for name, each in product.each.items():
        if not isinstance(each, Answer):
            rows.append({"property": name, "life": "cannot be fitted"})
            continue
        ea = next((value for p, value in each.parameters if p.name == "ea"), None)
        verdict, lots = each.verdict, each.lots
        row: dict[str, Cell] = {"property": name, "threshold": _target(each)}
        row["model"] = each.inference.fit.model
        row["lot"] = ("pooled" if lots.pooled else lots.limiting or "new") if lots else None
        row["life"] = bracketed(*_life_texts(each))
        row["ea"] = ea and ea.estimate
        if each.thermal_index.estimate is not None:
            row["index"] = bracketed(*_index_texts(each.thermal_index))
        if verdict:
            row["requirement"] = bracketed(verdict.verdict.replace("-", " "), bound_text(verdict))
        rows.append(row)
    columns = {"property": "Property", "threshold": "Fails at", "model": "Model", "lot": "Lot"}
    columns |= {"life": "Life", "ea": "Ea (eV)", "index": "Thermal index"}
    columns |= {"requirement": "Requirement (bound)"}
    columns = {k: heading for k, heading in columns.items() if any(row.get(k) for row in rows)}
    caption = f"In brackets: {percent(product.inference.level)} intervals."
    caption *= len(product.inference.draws) > 1
    return Table(columns, [[row.get(key) for key in columns] for row in rows], caption)


def product_json(product: ProductAnswer, seed: int) -> Json:
    """The limiting property's, with a requirement that covers them all."""
    each = {
        name: answer_json(own, seed) if isinstance(own, Answer) else {"error": str(own)}
        for name, own in product.each.items()
    }
    document: Json = dict(each[product.limiting])
    if product.verdict:
        document["requirement"] = verdict_json(product.verdict, product.inference) | {
            "break_even_ea": product.break_even_ea,
            "any_property": product.any_property,
            "property": product.deciding,
            "sentence": verdict_sentence(product),
        }
    if product.verdict and product.what_if and (supposed := product.what_if.verdict):
        covering = {"requirement": verdict_json(supposed, product.inference)}
        document["what_if"] = document["what_if"] | covering
    index = None
    if lowest := product.lowest_index:
        own = index_json(product.answered[lowest].endurance, product.inference.level)
        index = {"property": lowest, **own}
    document |= {
        "headline": headline(product),
        "warnings": [*product.product_notices, *product.notices],
        "limiting": product.limiting,
        "may_fail_sooner": product.rivals,
        "crossings": [vars(crossing) for crossing in product.crossings],
        "lowest_thermal_index": index,
        "properties": each,
    }
    return strict(document)


def spoken(product: ProductAnswer, name: str) -> str:
    """A property's name inside a sentence."""
    each = product.each[name]
    label = each.inference.fit.study.response_quantity.label if isinstance(each, Answer) else name
    return label if label.casefold() == name.casefold() else name


def _target(answer: Answer) -> str:
    threshold = answer.inference.question.threshold or ""
    response = answer.inference.fit.study.response_quantity
    if threshold.endswith("%"):
        return threshold + " of initial" * (response.unit == "%")
    return response.with_unit(threshold)


def _life_texts(answer: Answer) -> tuple[str, str]:
    if answer.procedure and answer.procedure.measures:
        return answer.procedure.measures[0][1], ""
    if answer.life is None:
        return "not computed", ""
    return life_texts(answer.life.typical, answer.inference)


def _index_texts(index: Estimate) -> tuple[str, str]:
    return value_text(index, "{:.1f} °C".format), interval_text(index, "{:.1f}".format)


def _temperature(inference: Inference, celsius: float) -> str:
    stress = inference.fit.study.stresses[inference.fit.acceleration.temperature or 0]
    return stress.describe(round(float(from_kelvin(celsius + ZERO_CELSIUS, stress.unit or "°C"))))
