"""Copying a page's analysis as Python or as a command. `assets/downloads.js` does the copying."""

from collections.abc import Mapping

from dash import html

from addt_core.analysis.by_name import joined
from addt_core.analysis.request import Request
from addt_core.data.origin import Origin
from addt_core.data.study_file import SUFFIX
from addt_core.present.recipes import commands, python_script
from addt_core.web.attachments import safe_name
from addt_core.web.context import workbench
from addt_core.web.opened import reading_in, study_in
from addt_core.web.studies.transfers import file_link
from addt_core.web.url_state import Query, one
from addt_core.web.widgets import attributes


def origin_of(query: Query) -> Origin:
    """The file is named as it downloads: the original, or the study file once it has edits or
    keeps the profile that is asked about."""
    excluded, reading = study_in(query).origin.excluded, reading_in(query)
    manifest = workbench().saved(one(query, "study"), **reading).manifest
    checksums = tuple((original.name, original.sha256) for original in manifest.originals)
    keeps_profile = any(each.name == one(query, "profile") for each in manifest.profiles)
    if manifest.needs_study_file or keeps_profile:
        return Origin(safe_name(manifest.name + SUFFIX), reading, checksums, excluded)
    return Origin(safe_name(checksums[0][0]), manifest.options.to_dict(), checksums, excluded)


def copy_as(query: Query, requests: Mapping[str, Request]) -> html.Span:
    """The buttons, and a link to the file that what they give reads. There is a request for
    each property."""
    each = {name: own.for_model(own.model_name).keywords() for name, own in requests.items()}
    origin, keywords = origin_of(query), next(iter(each.values()))
    if len(each) > 1:
        origin, keywords = origin.of_any_property, joined(each)
    texts = {"Python": python_script(origin, keywords)}
    for shells, pieces in commands("fit", origin, keywords).items():
        texts[f"command for {shells}" if shells else "command"] = " ".join(pieces)
    buttons = [
        html.Button(
            f"Copy as {kind}", className="link-button", title=text, **attributes(data_copy=text)
        )
        for kind, text in texts.items()
    ]
    whole = origin.file.endswith(SUFFIX)
    link = html.A(
        "Study file" if whole else "Data file",
        href=file_link("study" if whole else "original", study=one(query, "study")),
        download=origin.file,
        title=f"Download {origin.file}, which the script and the command read",
        className="link-button",
    )
    return html.Span([*buttons, link], className="copy-as")
