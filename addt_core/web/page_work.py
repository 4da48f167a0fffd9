"""From a page's settings to the pipeline: its request, and the runner that does its work."""

from collections.abc import Callable, Sequence

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.running import compare_models
from addt_core.analysis.fitting import all_model_options, options_of
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.options import Option
from addt_core.models.registry import model_named
from addt_core.service.engine import PageRunner, Status, work_key
from addt_core.web.context import workbench
from addt_core.web.opened import study_in
from addt_core.web.profile_controls import profile_in_use
from addt_core.web.properties import together
from addt_core.web.question_controls import analysis_settings
from addt_core.web.url_state import Query, every, one


def request_in(query: Query, further: tuple[Option, ...] = ()) -> Request:
    """With the options of every model. Raises OptionError."""
    request = Request.from_url(
        {**analysis_settings(query), "profile": profile_in_use(query)}, further
    )
    return (
        request.about(study_in(query)) if request.question.profile and "study" in query else request
    )


def model_request_in(query: Query) -> Request:
    """For the chosen model alone, so that what was set for another is no obstacle."""
    own = {o.name for o in (*options_of(model_named(one(query, "model"))), *ANALYSIS_OPTIONS)}
    others = all_model_options().keys() - own
    return request_in({name: value for name, value in query.items() if name not in others})


def each_property(
    study: Study, query: Query, request_of: Callable[[Query], Request]
) -> dict[str, Request]:
    """For those that are analysed together, if there are several."""
    requests = {}
    for name, own in together(study, query).items():
        try:
            requests[name] = request_of({"model": one(query, "model")} | own)
        except OptionError as error:
            raise OptionError(f"{name}: {error}") from None
    return requests


def page_runner(query: Query, key: str, resting: bool, patient: bool = True) -> PageRunner:
    """Cancel puts the `key` of the work in the setting `cancelled`."""
    cancelled = key in every(query, "cancelled")
    return PageRunner(
        workbench().engine, key, cancelled=cancelled, resting=resting, patient=patient
    )


def comparison_so_far(
    study: Study,
    request: Request,
    query: Query,
    resting: bool,
    names: Sequence[str] = (),
    against: Study | None = None,
) -> tuple[Comparison, Status]:
    key = work_key(request.but(model=None), study, against)
    runner = page_runner(query, key, resting, patient=False)
    return compare_models(study, request, runner, names, against), runner.status
