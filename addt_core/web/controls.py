"""The controls of a live page. A control's id says which setting it writes, and in what form."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from addt_core.web.live import Part, Updates
from addt_core.web.widgets import attributes, patch_button

# How a shown value becomes the setting's text.
Form = Literal[
    "plain",
    "other",  # the same, in a second control for one setting
    "percent",  # 70 is "70%"
    "fraction",  # 10 is "0.1"
    "list",  # "30, 50" is two values
    "requirement",  # one half of "0.01@87600"
    "model",  # clears the settings that belong to one model
]
Badge = Literal["", "guess", "auto", "reset"]

AUTOMATIC = "*"  # as a choice, removes the setting


@dataclass(frozen=True)
class Control:
    """A labelled input. Its `value` and `badge` can change without its being drawn again, which
    would break off a drag.

    `slider` is (minimum, maximum, step), and always comes with a number box. `choices` maps values
    to labels, and `disabled` maps those that cannot be chosen to the reason. `hints` maps the
    others to a few words on what they are.
    """

    setting: str
    label: str
    help: str
    kind: Literal["number", "text", "segments", "select", "multiple"]
    value: Any = field(default=None, repr=False)
    badge: Badge = field(default="", repr=False)
    choices: Mapping[str, str] = field(default_factory=dict)
    disabled: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    slider: tuple[float, float, float] | None = None
    unit: str = ""
    placeholder: str = ""
    form: Form = "plain"
    index: int = -1  # which of the setting's values it writes, or -1 for the whole setting

    def id(self, part: str) -> dict[str, Any]:
        return {"setting": self.setting, "part": part, "index": self.index, "form": self.form}

    @property
    def name(self) -> str:
        which = f"-{self.index}" if self.index >= 0 else "-other" * (self.form == "other")
        return f"control-{self.setting}{which}"


def control_parts(group: str, controls: Sequence[Control]) -> list[Part]:
    """The parts that keep these controls, in the element `group`, in step with the settings."""

    def draw() -> Updates:
        return [(group, {"children": [_field(control) for control in controls]})]

    values = [Part(c.name, (c.value, c.badge), _value_setter(c), inside=group) for c in controls]
    return [Part(group, list(controls), draw), *values]


def round_range(low: float, high: float, steps: int = 100) -> tuple[float, float, float]:
    """A slider that covers this range in about so many round steps."""
    rough = (high - low) / steps or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= rough * 0.7)
    ends = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return float(f"{ends[0]:.10g}"), float(f"{ends[1]:.10g}"), float(f"{step:.3g}")


def _value_setter(control: Control) -> Any:
    def render() -> Updates:
        updates: Updates = [(f"{control.name}-badge", {"children": _badge(control)})]
        updates.append((control.id("input"), {"value": _shown(control)}))
        if control.slider and control.value is not None:
            updates.append((control.id("slider"), {"value": control.value}))
        return updates

    return render


def _shown(control: Control) -> Any:
    return "" if control.value is None else control.value


def _badge(control: Control) -> Component | None:
    if control.badge == "reset":
        return patch_button("Reset", {control.setting: None}, title="Choose it from the data")
    titles = {"guess": "A guess: check it", "auto": "Chosen from the data"}
    if control.badge:
        return html.Span(
            control.badge, className=f"badge {control.badge}", title=titles[control.badge]
        )
    return None


def _field(control: Control) -> html.Div:
    label = html.Span(control.label, className="label", title=control.help)
    head = [label, html.Span(_badge(control), id=f"{control.name}-badge")]
    beside = control.kind in ("number", "text")
    body = [] if beside else [_input(control)]
    if control.slider:
        low, high, step = control.slider
        slider = dmc.Slider(
            id=control.id("slider"),
            value=low if control.value is None else control.value,
            min=low,
            max=high,
            step=step,
            updatemode="mouseup",  # assets/live.js follows a drag itself
            label=None,
            className="slider",
            size="sm",
            thumbLabel=f"{control.label} slider",
        )
        body.append(slider)
    return html.Div(
        [
            html.Div([*head, *([_input(control)] if beside else [])], className="control-head"),
            *body,
            html.P(control.help, className="help"),
        ],
        id=control.name,
        className="control",
    )


def _input(control: Control) -> Component:
    common = {"id": control.id("input"), "value": _shown(control), "size": "xs"}
    common |= attributes(aria_label=control.label or control.setting.replace("_", " ").capitalize())
    options = [
        {"value": value, "label": label, "disabled": value in control.disabled}
        for value, label in control.choices.items()
    ]
    if control.kind == "segments":
        return dmc.SegmentedControl(data=options, fullWidth=True, transitionDuration=0, **common)
    if control.kind == "select":
        reasons = {"function": "choiceWithReason", "options": {**control.hints, **control.disabled}}
        return dmc.Select(
            data=options,
            allowDeselect=False,
            renderOption=reasons,
            maxDropdownHeight="calc(50vh - 2rem)",
            **common,
        )
    if control.kind == "multiple":
        return dmc.MultiSelect(data=options, placeholder=control.placeholder, **common)
    common |= {"placeholder": control.placeholder, "debounce": 350, "className": "number-box"}
    if control.kind == "text":
        return dmc.TextInput(**common)
    unit = html.Span(control.unit, className="unit") if control.unit else None
    # Elsewhere a typed comma is a decimal mark, which would make 20 of "20,000".
    if max(map(abs, control.slider or [control.value or 0])) >= 1000:
        common |= {"thousandSeparator": ",", "allowedDecimalSeparators": ["."]}
    return dmc.NumberInput(
        hideControls=True,
        step=control.slider[2] if control.slider else 1,
        rightSection=unit,
        rightSectionWidth=10 + 7 * min(len(control.unit), 5) if unit else None,
        **common,
    )
