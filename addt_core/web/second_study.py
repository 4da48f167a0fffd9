"""Choosing a second study on a page: another material, or the control of a relative index."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from addt_core.analysis.request import facts_of
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.service.records import Saved
from addt_core.web.context import workbench
from addt_core.web.controls import AUTOMATIC, Control, control_parts
from addt_core.web.live import Part, Updates
from addt_core.web.opened import reading_in
from addt_core.web.option_controls import option_control
from addt_core.web.url_state import Query, one


@dataclass(frozen=True)
class SecondStudy:
    """`setting` holds the study's id, and also names the element that shows the controls."""

    setting: str
    help: str

    @property
    def group_setting(self) -> str:
        return f"{self.setting}_group"

    def is_chosen(self, query: Query) -> bool:
        return self.setting in query or self.group_setting in query

    def query(self, query: Query) -> Query:
        """The settings that would open it on a page of its own, if it is chosen."""
        other, group = one(query, self.setting), one(query, self.group_setting)
        own = {} if other else reading_in(query)  # a group of this file has this one's property
        own |= {"group": group} if group else {}
        return {"study": other or one(query, "study"), **own}

    def study(self, query: Query) -> Study | None:
        """Another study, or a group of this study's file or of that one's. Raises AddtError."""
        if not self.is_chosen(query):
            return None
        theirs = self.query(query)
        return workbench().study(one(theirs, "study"), **reading_in(theirs))

    def own_controls(self, query: Query) -> list[Control]:
        """For the facts about the second material. An initial value is the base of a percentage."""
        if not self.is_chosen(query):
            return []
        initial, ea = (option_control(option, query) for option in facts_of(self.setting))
        threshold = one(query, f"{self.setting}_threshold") or one(query, "threshold")
        try:
            study = self.study(query)
        except AddtError:  # the answer card says why
            return []
        assert study is not None
        heated = any(stress.relation == "arrhenius" for stress in study.stresses)
        initial = replace(initial, unit=study.response_quantity.unit or "")
        ea = replace(ea, label="Its assumed Ea, eV")
        return [initial] * threshold.endswith("%") + [ea] * heated

    def part(self, query: Query) -> Part:
        """The studies are listed when the choice changes, and not on each move of a slider."""

        def render() -> Updates:
            return control_parts(self.setting, list(self._controls(query)))[0].render()

        chosen = [one(query, name) for name in ("study", self.setting, self.group_setting)]
        return Part(self.setting, chosen, render)

    def _controls(self, query: Query) -> Iterator[Control]:
        bench, own, other = workbench(), one(query, "study"), one(query, self.setting)
        names = {s.id: s.manifest.name for s in bench.store.studies() if isinstance(s, Saved)}
        names |= {key: example.title for key, example in bench.gallery.examples().items()}
        names.pop(own, None)
        yield replace(_select(self.setting, "Study", self.help, other, names), form="study")
        try:
            groups = bench.reading(bench.saved(other or own)).groups
        except AddtError:  # the answer card says why
            groups = ()
        if len(groups) > 1 or self.group_setting in query:
            about = "A material or lot in that study's file or, with none chosen, in this one's."
            group = one(query, self.group_setting)
            yield _select(self.group_setting, "Group", about, group, {g: g for g in groups})


AGAINST = SecondStudy("against", "Another material or lot, for the ratio of the two lives.")
CONTROL = SecondStudy("control", "The control, for a relative index.")


def _select(setting: str, label: str, about: str, value: str, names: dict[str, str]) -> Control:
    choices = {AUTOMATIC: "None"} | ({value: value} if value else {}) | names
    return Control(setting, label, about, "select", value or AUTOMATIC, choices=choices)
