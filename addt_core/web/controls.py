"""The controls of a live page. A control's id says which setting it writes, and in what form.

`assets/controls.js` is the browser's half.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from addt_core.models.options import to_number
from addt_core.web.live import Part, Updates
from addt_core.web.url_state import BLANK
from addt_core.web.widgets import attributes, patch_button

# How a shown value becomes the setting's text.
Form = Literal[
    "plain",
    "other",  # the same, in a second control for one setting
    "percent",  # 70 is "70%"
    "fraction",  # 10 is "0.1"
    "list",  # "30, 50" is two values
    "requirement",  # one half of "0.01@87600"
    "times",  # "1 y; 5 y" is two values
    "profile",  # one cell of "90%@25; 10%@45"
    "model",  # puts aside the settings that the model cannot take
    "study",  # clears the settings that are named after it, which were about the last study
]
Badge = Literal["", "guess", "auto", "reset", "needed"]

AUTOMATIC = "*"  # as a choice, removes the setting


@dataclass(frozen=True)
class Control:
    """A labelled input. Its `value` and `badge` can change without its being drawn again, which
    would break off a drag.

    `slider` is (minimum, maximum, step), and always comes with a number box. `choices` maps values
    to labels, and `disabled` maps those that cannot be chosen to the reason. `hints` maps the
    others to a few words on what they are.

    A number box is given text that is no number as it was typed, so that it can be corrected. If a
    `required` box is emptied, its setting is BLANK; any other's is removed.
    """

    setting: str
    label: str
    help: str
    kind: Literal["number", "text", "segments", "select", "multiple", "switches"]
    value: Any = field(default=None, compare=False)
    badge: Badge = field(default="", compare=False)
    choices: Mapping[str, str] = field(default_factory=dict)
    disabled: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)  # the heading over each choice
    slider: tuple[float, float, float] | None = None
    unit: str = ""
    placeholder: str = ""
    form: Form = "plain"
    required: bool = False
    index: int = -1  # which of the setting's values it writes, or -1 for the whole setting

    def id(self, part: str) -> dict[str, Any]:
        return {"setting": self.setting, "part": part, "index": self.index, "form": self.form}

    @property
    def input_id(self) -> dict[str, Any]:
        return self.id(self.kind if self.kind in ("number", "text") else "input")

    @property
    def shown(self) -> Any:
        if isinstance(self.value, int | float):
            return f"{self.value:{',' * (abs(self.value) >= 10_000)}.12g}"
        return "" if self.value in (None, BLANK) else self.value

    @property
    def name(self) -> str:
        which = f"-{self.index}" if self.index >= 0 else "-other" * (self.form == "other")
        return f"control-{self.setting}{which}"


@dataclass(frozen=True)
class CompoundControl(Control):
    """A control that draws its own body around some `inputs`, and again when they or `drawn_from`
    change. `action` is the label and the patch of a button beside its heading."""

    inputs: tuple[Control, ...] = ()
    drawn_from: object = None
    draw: Callable[[], Sequence[Component | str]] = field(default=list, compare=False)
    action: tuple[str, Mapping[str, str]] | None = None


def control_parts(group: str, controls: Sequence[Control]) -> list[Part]:
    """The parts that keep these controls, in the element `group`, in step with the settings."""

    def draw() -> Updates:
        return [(group, {"children": [_field(control) for control in controls]})]

    values = [Part(c.name, (c.value, c.badge), _value_setter(c), inside=group) for c in controls]
    values += [
        Part(box.name, box.value, partial(shown_value, box), inside=group)
        for panel in controls
        if isinstance(panel, CompoundControl)
        for box in panel.inputs
    ]
    return [Part(group, list(controls), draw), *values]


def round_range(low: float, high: float, steps: int = 100) -> tuple[float, float, float]:
    """A slider that covers this range in about so many round steps."""
    rough = (high - low) / steps or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= rough * 0.7)
    ends = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return float(f"{ends[0]:.10g}"), float(f"{ends[1]:.10g}"), float(f"{step:.3g}")


def shown_value(control: Control) -> Updates:
    return [(control.input_id, {"value": control.shown})]


def _value_setter(control: Control) -> Callable[[], Updates]:
    def render() -> Updates:
        updates: Updates = [(f"{control.name}-badge", {"children": _badge(control)})]
        updates += [] if isinstance(control, CompoundControl) else shown_value(control)
        if control.slider and isinstance(control.value, int | float):
            updates.append((control.id("slider"), {"value": control.value}))
        return updates

    return render


def _badge(control: Control) -> Component | None:
    badge = "needed" if control.value == BLANK else control.badge
    if badge == "reset":
        return patch_button("Reset", {control.setting: None}, title="Choose it from the data")
    titles = {"guess": "A guess: check it", "auto": "Chosen from the data"}
    titles["needed"] = "Fill this in"
    if badge:
        return html.Span(badge, className=f"badge {badge}", title=titles[badge])
    return None


def _field(control: Control) -> html.Div:
    label = html.Span(control.label, className="label", title=control.help)
    head: list[Component] = [label, html.Span(_badge(control), id=f"{control.name}-badge")]
    beside = control.kind in ("number", "text") and not isinstance(control, CompoundControl)
    body: list[Component | str]
    if isinstance(control, CompoundControl):
        head += [patch_button(*control.action)] if control.action else []
        body = list(control.draw())
    else:
        body = [] if beside else [bare_input(control)]
    if control.slider:
        low, high, step = control.slider
        slider = dmc.Slider(
            id=control.id("slider"),
            value=control.value if isinstance(control.value, int | float) else low,
            min=low,
            max=high,
            step=step,
            updatemode="mouseup",  # assets/controls.js follows a drag itself
            label=None,
            className="slider",
            size="sm",
            thumbLabel=f"{control.label} slider",
        )
        body.append(slider)
    return html.Div(
        [
            html.Div([*head, *([bare_input(control)] if beside else [])], className="control-head"),
            *body,
            html.P(control.help, className="help") if control.help else None,
        ],
        id=control.name,
        className="control",
    )


def bare_input(control: Control) -> Component:
    common = {"id": control.input_id, "value": control.shown, "size": "xs"}
    common |= attributes(aria_label=control.label or control.setting.replace("_", " ").capitalize())
    options = [
        {"value": value, "label": label, "disabled": value in control.disabled}
        for value, label in control.choices.items()
    ]
    if control.kind == "select" and control.value not in control.choices:  # as a link may have it
        options.append({"value": control.value, "label": control.value, "disabled": True})
    if control.kind == "segments":
        return dmc.SegmentedControl(data=options, fullWidth=True, transitionDuration=0, **common)
    if control.kind == "select":
        reasons = {"function": "choiceWithReason", "options": {**control.hints, **control.disabled}}
        headed = groupby(options, lambda option: control.groups.get(str(option["value"]), ""))
        grouped = [{"group": heading, "items": list(items)} for heading, items in headed]
        return dmc.Select(
            data=grouped if control.groups else options,
            allowDeselect=False,
            renderOption=reasons,
            maxDropdownHeight="calc(50vh - 2rem)",
            **common,
        )
    if control.kind == "switches":
        boxes = [
            dmc.Checkbox(label=o["label"], value=o["value"], size="xs", radius="sm")
            for o in options
        ]
        return dmc.CheckboxGroup(html.Div(boxes, className="switches-row"), **common)
    if control.kind == "multiple":
        return dmc.MultiSelect(data=options, placeholder=control.placeholder, **common)
    unit = html.Span(control.unit, className="unit") if control.unit else None
    native = attributes(aria_required=str(control.required).lower())
    if control.kind == "number":
        native |= attributes(data_step=str(control.slider[2] if control.slider else 1))
    return dmc.TextInput(
        placeholder=control.placeholder,
        debounce=True,  # Dash need not hear of each key
        className="number-box",
        autoComplete="off",
        rightSection=unit,
        rightSectionWidth=10 + 7 * min(len(control.unit), 5) if unit else None,
        inputProps=native,
        **common,
    )


def box_number(text: str, factor: float = 1) -> float | str | None:
    """What a number box is given of a setting's text."""
    if math.isnan(number := to_number(text)) or abs(number) >= 1e12:
        return text or None
    return float(f"{number * factor:.12g}")
