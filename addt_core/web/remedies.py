"""Buttons that do what a refusal or a warning suggests."""

from collections.abc import Callable, Iterable
from functools import partial

from dash import dcc, html
from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.censoring import CENSORED, CensoredRowsError, obstacle
from addt_core.analysis.checks.scale import SCALE_WORDS, better_scale, compare_scales, scale_of
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.fitting import options_of
from addt_core.analysis.leaving_out import WITHOUT_OVEN, ovens_of
from addt_core.analysis.ovens.comparison import harshest
from addt_core.analysis.request import ANALYSIS_OPTIONS
from addt_core.checks import Notice
from addt_core.errors import AddtError
from addt_core.models.options import RESPONSE_SCALE
from addt_core.models.registry import model_named
from addt_core.web.page_work import request_in
from addt_core.web.url_state import PASSING, Query, every, link_to, one
from addt_core.web.widgets import attributes, patch_button

# Gives the button, or None where it would do nothing.
Remedy = Callable[[Answer, Query], Component | None]

_LOOK = "link-button remedy"


def error_remedies(errors: Iterable[AddtError | None]) -> list[Component]:
    if not any(isinstance(error, CensoredRowsError) for error in errors):
        return []
    return [patch_button("Run without the censored readings", {CENSORED.name: "omit"}, _LOOK)]


def scale_remedies(evidence: Iterable[Evidence], look: str = "link-button") -> list[Component]:
    better = (better_scale(e.once(compare_scales).scores, scale_of(e.fit)) for e in evidence)
    return [
        patch_button(f"Use the {SCALE_WORDS[name]} scale", {RESPONSE_SCALE.name: name}, look)
        for name in dict.fromkeys(filter(None, better))
    ]


def remedy_for(notice: Notice, answer: Answer, query: Query) -> Component | None:
    """The first of its REMEDIES that applies to this answer."""
    fitting = (remedy for remedy, codes in REMEDIES if notice.code in codes.split())
    return next((made for each in fitting if (made := each(answer, query)) is not None), None)


def _takes(query: Query, name: str) -> bool:
    options = (*options_of(model_named(one(query, "model"))), *ANALYSIS_OPTIONS)
    return any(option.name == name for option in options)


def _setting(label: str, **patch: str | None) -> Remedy:
    def button(_: Answer, query: Query) -> Component | None:
        changes = any(one(query, name) != (value or "") for name, value in patch.items())
        applies = changes and all(_takes(query, name) for name in patch)
        return patch_button(label, patch, _LOOK) if applies else None

    return button


def _control(label: str, name: str, which: str = "") -> Remedy:
    """For a value that only the user can give. `assets/stage.js` goes to its control."""

    def button(_: Answer, query: Query) -> Component | None:
        named = attributes(data_goes_to=f"control-{name}{which}")
        return html.Button(label, className=_LOOK, **named) if _takes(query, name) else None

    return button


def _model(name: str, answer: Answer, query: Query) -> Component | None:
    model = model_named(name)
    if name == one(query, "model") or obstacle(model, answer.inference.tested):
        return None
    lacked = {option.name: None for option, _ in request_in(query).lacked_by(name)}
    return patch_button(f"Try the {model.title.lower()} model", {"model": name} | lacked, _LOOK)


def _page(label: str, path: str) -> Remedy:
    def link(_: Answer, query: Query) -> Component:
        kept = {name: value for name, value in query.items() if name not in PASSING}
        return dcc.Link(label, link_to(path, kept), className=_LOOK)

    return link


def _step(label: str, step: str) -> Remedy:
    return lambda answer, _: (
        None if answer.procedure else patch_button(label, {"step": step}, _LOOK)
    )


def _diagnostics(_: Answer, __: Query) -> Component:
    return html.Button("See the checks", className=_LOOK, **attributes(data_goes_to="diagnostics"))


def _better_scale(answer: Answer, _: Query) -> Component | None:
    return next(iter(scale_remedies([answer.inference.evidence], _LOOK)), None)


def _other_initial(answer: Answer, _: Query) -> Component | None:
    failure = answer.inference.failure
    other = "observed" if failure and failure.basis == "fitted" else "fitted"
    return patch_button(f"Use the {other} one", {"initial": other}, _LOOK)


def _without_hottest(answer: Answer, query: Query) -> Component | None:
    """Only if an Arrhenius line can still be drawn through the rest."""
    fit = answer.inference.fit
    index, levels = harshest(fit.study, fit.acceleration)
    hottest = [str(oven) for level, oven in ovens_of(fit.study).items() if levels[level]]
    if not hottest or len(set(fit.study.conditions[:, index])) < 3:
        return None
    name = fit.study.stresses[index].describe(fit.acceleration.highest[index])
    patch = {WITHOUT_OVEN.name: [*every(query, WITHOUT_OVEN.name), *hottest]}
    return patch_button(f"Leave out {name}", patch, _LOOK)


# Each with the codes of the warnings that it is for. The more direct come first.
REMEDIES: tuple[tuple[Remedy, str], ...] = (
    (_better_scale, "better-scale"),
    (_other_initial, "initial-value-matters"),
    (_setting("Put them back", without_oven=None, until=None), "left-out"),
    (_setting("Use them as bounds", censored=None), "censored-as-exact censored-omitted"),
    (_setting("Let the data decide", batch=None), "batch-on-boundary"),
    (_setting("Let the data choose the path", path=None), "path-misfits"),
    (_setting("Try the linear path", path="linear"), "distant-plateau plateau-not-identified"),
    (_setting("Use calibrated intervals", interval=None), "paths-disagree"),
    (_setting("Allow for it", serial="on"), "serial-correlation-ignored"),
    (_setting("Let the shape follow stress", shape_change="on"), "shape-follows-stress"),
    (_setting("Let the rate vary", random="rate"), "specimen-speeds units-not-alike"),
    (_setting("Give each unit its own start", random="start"), "units-differ-at-start"),
    (_setting("Use fitted paths", failure_times="pseudo"), "noisy-crossings"),
    (_setting("Use 1,000 replicates", bootstrap=None), "few-replicates"),
    (_setting("Answer for the worst lot", lots="worst"), "lots-differ"),
    (_without_hottest, "hottest-shape"),
    (partial(_model, "process"), "wandering-paths"),
    (
        partial(_model, "mixed"),
        "few-times levels-no-overlap units-left-out increments-correlated increments-off-path "
        "increments-uneven power-unbounded rates-disagree quantile-beyond-data random-passed-over "
        "readings-filled threshold-on-plateau units-differ-in-depth failed-when-new few-failures "
        "level-without-failures no-pseudo-time pseudo-failure-times stopped-before-threshold "
        "readings-not-independent shape-follows-stress beyond-data scatter-not-normal",
    ),
    (
        partial(_model, "parametric"),
        "batch-variation-unknown no-scatter ovens-left-out not-straight shape-follows-stress "
        "beyond-data held-out-unchecked",
    ),
    (
        _control("Assume an activation energy", "ea"),
        "ea-or-curvature history-not-counted one-temperature ea-not-identified",
    ),
    (_control("Say how well it is known", "ea_sd"), "assumed-ea ea-prior-conflicts"),
    (
        _control("Choose a path", "path"),
        "negative-rates not-converged not-identified path-matters paths-disagree",
    ),
    (
        _control("Choose what varies", "random"),
        "correlation-on-boundary variance-on-boundary",
    ),
    (_control("State the start", "start"), "starts-disagree"),
    (
        _control("Change the bandwidth", "bandwidth"),
        "frailty-below-zero path-turns-back self-check",
    ),
    (
        _control("Check the threshold", "threshold"),
        "beyond-data early-path-unobserved failed-at-start limit-behind one-limit-used "
        "outside-at-start percent-of-initial some-never-fail",
    ),
    (_control("Check the use condition", "use", "-0"), "use-above-test"),
    (_control("Check the profile", "profile"), "service-above-test profile-binned"),
    (
        _control("Raise the confidence level", "level"),
        "batch-effect-coverage few-units-for-intervals",
    ),
    (
        _step("See the ovens", "extrapolation"),
        "not-arrhenius hottest-shape factors-off-line levels-differ life-leans-on-one-oven "
        "verdict-leans-on-one-oven not-accelerated",
    ),
    (
        _step("Compare the models", "comparison"),
        "lack-of-fit path-misfits crossings-disagree failed-refits",
    ),
    (
        _page("Check the readings", "/data"),
        "suspect-readings early-fall early-rise unit-not-degrading unit-single-reading "
        "unit-wrong-way units-improve increments-distribution level-contradicts leds-lost "
        "lots-not-compared groups-averaged held-out-failed held-out-missed",
    ),
    (
        _page("Plan more testing", "/plan"),
        "few-units few-times level-not-degrading one-level stresses-entangled two-levels "
        "two-temperatures ea-unbounded ea-uncertain fewer-random-effects moving-shape "
        "distant-plateau speed-undetermined threshold-reached-by-few threshold-not-reached",
    ),
    (
        _diagnostics,
        "influence-batches influence-ovens qq residuals residuals-stress residuals-time",
    ),
)
