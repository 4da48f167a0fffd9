"""One lot's answer, made to cover the others."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from addt_core.analysis.answer import Answer, with_notices, with_weakest
from addt_core.analysis.extrapolation.what_if import break_even, what_if
from addt_core.analysis.inference import NOT_COMPUTED, Inference
from addt_core.analysis.lots.choice import Lots
from addt_core.analysis.thermal.index import endurance
from addt_core.analysis.verdict import judge_requirement
from addt_core.checks import Notice
from addt_core.models.findings import Estimate


def covering(found: Answer, lots: Lots, others: Iterable[Inference]) -> Answer:
    """The lot whose typical life limits need not be the worst by every measure. So the verdict is
    the weakest of any lot's, and the thermal index the lowest."""
    if lots.pooled:
        life = found.life.typical if found.life else Estimate(None, status=NOT_COMPUTED)
        lots = replace(lots, each=dict.fromkeys(lots.study.lot_names, life))
    found = replace(found, lots=lots)
    if lots.limiting is None:
        return found
    named = {str(each.question.lot.name): each for each in others if each.question.lot}
    said = []
    if found.verdict:
        theirs = {name: v for name, each in named.items() if (v := judge_requirement(each))}
        supposed = (what_if(each, theirs[n].reasons) for n, each in named.items())
        energies = (break_even(each, theirs[n]) for n, each in named.items())
        found, name = with_weakest(
            found,
            {lots.limiting: found.verdict, **theirs},
            chain([found.what_if], supposed),
            chain([found.break_even_ea], energies),
        )
        said += [f"the verdict on the requirement is that of lot {name}"] * (name != lots.limiting)
    indices = {lots.limiting: found.endurance} | {n: endurance(each) for n, each in named.items()}
    known = {name: each.index.estimate for name, each in indices.items() if each.index.estimate}
    if (name := min(known, key=known.__getitem__, default=lots.limiting)) != lots.limiting:
        found = replace(found, endurance=indices[name])
        said.append(f"the thermal index is that of lot {name}")
    if not said:
        return found
    message = (
        f"Lot {lots.limiting} limits the life, but {', and '.join(said)}, which is worse there."
    )
    return with_notices(found, [Notice("another-lot-worse", message)])
