"""Of several lots or properties, the one that limits, and the verdict that covers them all."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from addt_core.analysis.verdict import CONTRADICTED, DEMONSTRATED, NOT_DEMONSTRATED, Verdict
from addt_core.checks import Notice
from addt_core.models.findings import Estimate

Key = TypeVar("Key")


def lowest(values: Mapping[Key, Estimate]) -> Key:
    """By the lower bound or, while any has no interval yet, by the estimate. A value that is
    endless or beyond the data ranks last, and of equals the first is taken."""
    bounded = all(value.status != "not-computed" for value in values.values())

    def rank(value: Estimate) -> float:
        if bounded and value.lower is not None:
            return value.lower
        if value.status in ("before-data", "unbounded") and (bounded or value.estimate is None):
            return -np.inf
        return np.inf if value.estimate is None else value.estimate

    return min(values, key=lambda key: rank(values[key]))


def weakest(verdicts: Mapping[Key, Verdict]) -> tuple[Key, Verdict]:
    """The one that is furthest from demonstrated, with bounds that hold for them all, and with what
    blocks any of them. Lives rank them: far in the tail, a fraction says little of the margin."""
    order = (DEMONSTRATED, NOT_DEMONSTRATED, CONTRADICTED)

    def rank(key: Key) -> tuple[int, bool, float, float, float]:
        each = verdicts[key]
        life = np.inf if each.life_bound is None else each.life_bound
        fractions = each.bound or 0.0, each.estimate or 0.0
        return order.index(each.verdict), each.bound is None, -life, *fractions

    key = max(verdicts, key=rank)
    own, every = verdicts[key], verdicts.values()
    if own.bound is not None:
        own = replace(own, bound=max(each.bound or 0.0 for each in every))
    if own.estimate is not None:
        own = replace(own, estimate=max(each.estimate or 0.0 for each in every))
    if own.life_bound is not None:
        own = replace(own, life_bound=min(v.life_bound for v in every if v.life_bound is not None))
    if own.verdict == CONTRADICTED:
        return key, own
    return key, blocked(own, (notice for each in every for notice in each.reasons))


def blocked(verdict: Verdict, notices: Iterable[Notice]) -> Verdict:
    """With those of the notices that block among its reasons."""
    reasons = {notice.code: notice for notice in (*notices, *verdict.reasons) if notice.blocks}
    if not reasons:
        return verdict
    return replace(verdict, verdict=NOT_DEMONSTRATED, reasons=tuple(reasons.values()))
