"""Buttons that do what a refusal or a warning suggests."""

from collections.abc import Iterable

from dash.development.base_component import Component

from addt_core.analysis.censoring import CENSORED, CensoredRowsError
from addt_core.analysis.checks.scale import SCALE_WORDS, better_scale, compare_scales, scale_of
from addt_core.analysis.evidence import Evidence
from addt_core.errors import AddtError
from addt_core.models.options import RESPONSE_SCALE
from addt_core.web.widgets import patch_button


def error_remedies(errors: Iterable[AddtError | None]) -> list[Component]:
    if not any(isinstance(error, CensoredRowsError) for error in errors):
        return []
    label = "Run without the censored readings"
    return [patch_button(label, {CENSORED.name: "omit"}, "link-button remedy")]


def scale_remedies(evidence: Iterable[Evidence]) -> list[Component]:
    better = (better_scale(e.once(compare_scales).scores, scale_of(e.fit)) for e in evidence)
    return [
        patch_button(f"Use the {SCALE_WORDS[name]} scale", {RESPONSE_SCALE.name: name})
        for name in dict.fromkeys(filter(None, better))
    ]
