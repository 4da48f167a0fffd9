"""One report about several properties: their answer together, and then each one's evidence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from addt_core.analysis.by_name import studies_of
from addt_core.analysis.charts.properties import arrhenius_chart
from addt_core.analysis.pipeline import product_answer_for
from addt_core.analysis.properties import ProductAnswer
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.data.origin import Origin
from addt_core.data.study import Study
from addt_core.errors import without_flags
from addt_core.present import properties
from addt_core.present.plots import inference_plot
from addt_core.present.report.blocks import (
    Block,
    Callout,
    Figure,
    Heading,
    Measures,
    Paragraph,
    Tabulation,
)
from addt_core.present.report.contents import Contents, contents_for
from addt_core.present.report.opening import VERDICT_TONES


@dataclass(frozen=True, eq=False)
class ProductContents:
    """`each` has every property that can be read, even one without an answer."""

    answer: ProductAnswer
    each: Mapping[str, Contents]

    @property
    def answered(self) -> dict[str, Contents]:
        return {name: self.each[name] for name in self.answer.answered}


def product_contents(
    study: Study, requests: Mapping[str, Request], runner: Runner, origin: Origin, proposed: bool
) -> ProductContents:
    """Each request may hold the options of the other models that it is compared with."""
    own = {name: request.for_model(request.model_name) for name, request in requests.items()}
    answer = product_answer_for(study, own, runner)
    each = {
        name: contents_for(found, requests[name], runner, origin, proposed)
        for name, found in studies_of(study, requests).items()
        if isinstance(found, Study)
    }
    return ProductContents(answer, each)


def product_opening(contents: ProductContents) -> Iterator[Block]:
    product = contents.answer
    yield Paragraph(properties.headline(product), "headline")
    if context := properties.context(product):
        yield Paragraph(" ".join(context))
    yield Measures(properties.measures(product))
    if product.verdict:
        tone = VERDICT_TONES.get(product.verdict.verdict, "warning")
        yield Callout("Requirement.", without_flags(properties.verdict_sentence(product)), tone)
    yield Heading("Warnings")
    for who, message in (warnings := list(properties.warnings(product))):
        yield Callout(f"{who or 'No life'}.", without_flags(message), "warning" if who else "bad")
    rest = "Each property's own sections give its checks, and the warnings that come of them."
    yield Paragraph(f"{'No fit raised one. ' * (not warnings)}{rest}", "soft")


def together_blocks(contents: ProductContents) -> Iterator[Block]:
    product = contents.answer
    yield Paragraph(
        "Each property is fitted by itself, with its own threshold and model. The one whose life "
        "has the lowest lower bound limits the product."
    )
    yield Tabulation("Each property", properties.properties_table(product))
    if product.on_a_line:
        plot = inference_plot(arrhenius_chart(product), product.inference)
        yield Figure("Each property against temperature", plot)
