"""The Fit page's answer to some settings: those that it shows, or those that were pinned."""

from dataclasses import dataclass

from addt_core.analysis.answer import Answer
from addt_core.analysis.pipeline import answer_for, product_answer_for
from addt_core.analysis.properties import ProductAnswer
from addt_core.analysis.request import Request
from addt_core.data.study import Study
from addt_core.errors import without_flags
from addt_core.present import properties, sentences
from addt_core.service.engine import PageRunner
from addt_core.web.page_work import each_property, model_request_in
from addt_core.web.properties import whole_study
from addt_core.web.url_state import Query


@dataclass(frozen=True, eq=False)
class PageAnswer:
    """`whole` is for all the properties that are analysed, each by its request. `own` is for the
    `shown` one, unless that one cannot be fitted."""

    whole: Answer
    own: Answer | None
    shown: str
    requests: dict[str, Request]

    @property
    def product(self) -> ProductAnswer | None:
        return self.whole if isinstance(self.whole, ProductAnswer) else None

    @property
    def headline(self) -> str:
        return properties.headline(self.product) if self.product else sentences.headline(self.whole)

    @property
    def verdict(self) -> tuple[str, str]:
        """Its first sentence, and then the grounds. Both are empty with no requirement."""
        said = sentences.requirement_text(self.whole)
        if self.product:
            said = properties.verdict_sentence(self.product)
        claim, stop, grounds = without_flags(said).partition(". ")
        return claim + stop.strip(), grounds


def page_answer(study: Study, query: Query, runner: PageRunner) -> PageAnswer:
    """Raises AddtError, or UnfinishedError while a fit is under way."""
    shown = study.property_name
    if requests := each_property(study, query, model_request_in):
        product = product_answer_for(whole_study(query), requests, runner)
        return PageAnswer(product, product.answered.get(shown), shown, requests)
    request = model_request_in(query)
    answer = answer_for(study, request, runner)
    return PageAnswer(answer, answer, shown, {shown: request})
