"""Whether an answer is for the pool, the worst lot or a new one, and what it says of each lot."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from addt_core.analysis.inference import NOT_COMPUTED, Inference
from addt_core.analysis.life import life_at_use
from addt_core.analysis.limiting import lowest
from addt_core.analysis.lots.borrowing import Borrowing
from addt_core.analysis.lots.differences import Differences, Term
from addt_core.checks import Notice
from addt_core.data.numerals import in_words, p_text
from addt_core.data.study import Study
from addt_core.errors import OptionError
from addt_core.models.findings import Estimate

FEWEST_RANDOM = 3

_CLEAR_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Lots:
    """`asked` is the option's value. `differences` may be why the lots cannot be compared.

    Without a `borrowing` the lots are pooled, and `each` has the pool's life for every one.
    `limiting` is None then, and for a new lot.
    """

    study: Study
    asked: str
    differences: Differences | str
    borrowing: Borrowing | None
    each: Mapping[str, Estimate]
    limiting: str | None = None

    @property
    def pooled(self) -> bool:
        return self.borrowing is None

    def notices(self) -> Iterator[Notice]:
        found = self.differences
        if isinstance(found, str):
            yield Notice(
                "lots-not-compared",
                f"The lots are pooled without a test of whether they agree, since {found}. Analyse "
                "each by itself (--group) to see whether one is worse.",
                "note" if self.asked == "pooled" else "warning",
            )
        elif self.pooled and not found.agree:
            p_value = found.overall.p_value
            yield Notice(
                "lots-differ",
                f"The lots are pooled as asked, but they differ in {term_names(found)} "
                f"({p_text(p_value)}), so the worst may not last this long. Answer for that one "
                "(--lots worst).",
                "warning" if p_value < _CLEAR_LEVEL else "note",
            )
        elif self.borrowing:
            yield Notice(
                "lots-borrowed",
                f"The model is fitted to all {found.lots} lots, with each reading moved by its "
                f"lot's difference in {term_names(found, self.borrowing.offsets.terms)}. The "
                "diagnostics, and the model's own plots and tables, show the moved readings.",
            )


def terms_apart(study: Study, asked: str, differences: Differences | str) -> tuple[Term, ...]:
    """What each lot has of its own; nothing, if they are pooled. Raises OptionError."""
    if asked == "random" and len(study.lot_names) < FEWEST_RANDOM:
        raise OptionError(
            f"The life of a new lot (--lots random) needs {FEWEST_RANDOM} lots or more, and this "
            f"study has {len(study.lot_names) or 1}. Take all the file's lots (--group all), or "
            "answer for the worst (--lots worst)."
        )
    if isinstance(differences, str):
        if asked in ("worst", "random") and len(study.lot_names) > 1:
            raise OptionError(
                f"The lots cannot be told apart (--lots {asked}), since {differences}. Pool them "
                "(--lots pooled), or analyse each by itself (--group)."
            )
        return ()
    if asked == "pooled" or (asked == "auto" and differences.agree):
        return ()
    if asked == "random" or differences.agree:  # what a test missed must still be allowed for
        return tuple(dict.fromkeys(("start", "speed", *differences.differing)))
    return differences.differing


def lives_of(inferences: Mapping[str, Inference]) -> tuple[dict[str, Estimate], str]:
    """Each lot's life, and the limiting lot. One whose life is withheld limits. With no use
    condition the mildest test decides, and with no threshold the first lot stands in."""
    each, ranked = {}, {}
    for name, inference in inferences.items():
        life, mildest = life_at_use(inference), inference.fit.study.conditions[:1]
        each[name] = ranked[name] = life.typical if life else Estimate(None, status=NOT_COMPUTED)
        if life is None and inference.threshold is not None:
            lives = inference.draws.path_life(inference.threshold, mildest)
            ranked[name] = inference.estimate(lives[:, 0])
    withheld = (name for name, life in each.items() if life.status == "withheld")
    return each, next(withheld, lowest(ranked))


def term_names(differences: Differences, terms: tuple[Term, ...] | None = None) -> str:
    """ "start and speed". Those that differ, unless others are given."""
    chosen = differences.differing if terms is None else terms
    return in_words(term_name(differences, term) for term in chosen)


def term_name(differences: Differences, term: Term) -> str:
    acceleration = differences.acceleration
    by_heat = acceleration.free == (acceleration.temperature,)
    return {"slopes": "activation energy" if by_heat else "response to stress"}.get(term, term)
