"""Which studies can be analysed by their batch means."""

import numpy as np

from addt_core.data.study import Study

_OTHERWISE = "Choose the parametric model (--model parametric)"


def unsuitable(study: Study, method: str, if_repeated: str) -> str | None:
    """`method` opens each reason, and `if_repeated` says what suits repeated measures instead."""
    if study.kind == "repeated":
        return (
            f"{method} treats every reading as a new specimen, but here each unit was measured "
            f"repeatedly, so its intervals would be far too narrow. {if_repeated}"
        )
    if censored := np.count_nonzero(study.censor):
        return (
            f"{method} cannot use censored readings, and this study has {censored}. "
            f"{_OTHERWISE}, which can."
        )
    if np.count_nonzero(np.ptp(study.tested, axis=0)) > 1:
        return f"{method} takes one stress, and this study varies several. {_OTHERWISE}."
    return None
