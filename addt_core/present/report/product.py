"""One report about several properties: their answer together, and then each one's evidence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from addt_core.analysis.by_name import studies_of
from addt_core.analysis.pipeline import product_answer_for
from addt_core.analysis.properties import ProductAnswer
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.data.origin import Origin
from addt_core.data.study import Study
from addt_core.errors import AddtError, OptionError
from addt_core.present import properties
from addt_core.present.report.blocks import Block, Paragraph, Tabulation
from addt_core.present.report.contents import (
    NO_OTHERS,
    OF_ONE_PROPERTY,
    Contents,
    Others,
    SecondMaterial,
    contents_for,
)


@dataclass(frozen=True, eq=False)
class ProductContents:
    """`each` has every property that can be read, even one without an answer."""

    answer: ProductAnswer
    each: Mapping[str, Contents]

    @property
    def answered(self) -> dict[str, Contents]:
        return {name: self.each[name] for name in self.answer.answered}


def product_contents(
    study: Study,
    requests: Mapping[str, Request],
    runner: Runner,
    origin: Origin,
    proposed: bool,
    others: Others = NO_OTHERS,
) -> ProductContents:
    """Each request may hold the options of the other models that it is compared with."""
    for option in OF_ONE_PROPERTY:
        if len(requests) > 1 and any(option.name in each.given for each in requests.values()):
            raise OptionError(
                f"“{option.label}” ({option.flag}) can hold for only one property. Leave it out, "
                "or report on each property by itself (--property)."
            )
    own = {name: request.for_model(request.model_name) for name, request in requests.items()}
    answer, each = product_answer_for(study, own, runner), {}
    for name, found in studies_of(study, requests).items():
        if isinstance(found, Study):
            theirs = {role: _of_property(other, name) for role, other in others.items()}
            each[name] = contents_for(found, requests[name], runner, origin, proposed, theirs)
    return ProductContents(answer, each)


def _of_property(other: SecondMaterial, name: str) -> SecondMaterial:
    try:
        return SecondMaterial(other.study.of_property(name), other.origin)
    except AddtError as error:
        raise type(error)(f"In {other.study.name}: {error}") from None


def together_blocks(contents: ProductContents) -> Iterator[Block]:
    product = contents.answer
    yield Paragraph(
        "Each property is fitted by itself, with its own threshold and model. The one whose life "
        "has the lowest lower bound limits the product."
    )
    yield Tabulation("Each property", properties.properties_table(product))
