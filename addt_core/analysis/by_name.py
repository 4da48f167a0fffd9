"""Options that are given by a property's name: `--threshold strength=70%`, or in a mapping."""

from collections.abc import Iterator, Mapping
from typing import Any

from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.properties import check_alike
from addt_core.analysis.question import BEND, EA_BELOW, LOTS, OVEN_ERROR
from addt_core.analysis.request import Request
from addt_core.data.study import Study
from addt_core.errors import DataError, OptionError
from addt_core.models.options import Option, Options
from addt_core.models.threshold import THRESHOLD

MOST_PROPERTIES = 20


def own_settings() -> list[str]:
    """What a property may have of its own. The rest is the product's: its service, its
    requirement, and how the intervals are made."""
    return ["model", *all_model_options(), *(o.name for o in (BEND, OVEN_ERROR, EA_BELOW, LOTS))]


def by_property(study: Study, keywords: Options) -> dict[str, dict[str, Any]]:
    """The keywords of each property that has a threshold, under the file's own name for it. Empty
    if none is named. A value without a name holds for those that have no other."""
    shared, named = dict(keywords), dict[str, dict[str, list[Any]]]()
    for key in sorted(keywords.keys() & own_settings(), key=lambda key: key != THRESHOLD.name):
        pairs = list(_pairs(keywords[key]))
        if all(name is None for name, _ in pairs):
            continue
        shared[key] = _plain([value for name, value in pairs if name is None])
        for name, value in pairs:
            if name is not None:
                own = _known(study, name)
                if key != THRESHOLD.name and own not in named:
                    raise OptionError(
                        f"{own} is given its own {key.replace('_', ' ')}, but no threshold. Name "
                        f"it there too (--threshold {own}=VALUE)."
                    )
                named.setdefault(own, {}).setdefault(key, []).append(value)
    if named and shared[THRESHOLD.name] is not None:
        raise OptionError(
            f"The threshold {shared[THRESHOLD.name]} names no property, while others do. Write "
            "each as NAME=VALUE (--threshold)."
        )
    if len(named) > MOST_PROPERTIES:
        raise OptionError(f"At most {MOST_PROPERTIES} properties can be analysed together.")
    return {
        name: shared | {key: _plain(values) for key, values in own.items()}
        for name, own in named.items()
    }


def requests_for(
    study: Study, keywords: Options, further: tuple[Option, ...] = ()
) -> dict[str, Request]:
    """A request for each property that is named. The keywords include the model."""
    return {
        name: Request.from_keywords(own.pop("model", None), own, further).about(study)
        for name, own in by_property(study, keywords).items()
    }


def strictly(requests: Mapping[str, Request]) -> dict[str, Request]:
    """Each for its own model. An option that a model lacks must be another property's as well."""
    taken = {pair for r in requests.values() for pair in r.for_model(r.model_name).settings}
    strict = {}
    for name, request in requests.items():
        own = request.for_model(request.model_name).given
        others = [
            key for key, value in request.settings if key not in own and (key, value) in taken
        ]
        strict[name] = request.but(**dict.fromkeys(others)).strictly()
    return strict


def studies_of(study: Study, names: Mapping[str, object]) -> dict[str, Study | DataError]:
    """Each property's study, or why its readings make none."""
    found: dict[str, Study | DataError] = {}
    for name in names:
        try:
            found[name] = study.of_property(name)
        except DataError as error:
            found[name] = error.with_traceback(None)
    check_alike({name: each for name, each in found.items() if isinstance(each, Study)})
    return found


def joined(each: Mapping[str, Options]) -> dict[str, Any]:
    """The keywords that `by_property` takes apart into these."""
    found: dict[str, Any] = {}
    for key in dict.fromkeys(key for keywords in each.values() for key in keywords):
        values = [keywords.get(key) for keywords in each.values()]
        if key != THRESHOLD.name and values.count(values[0]) == len(values):
            found[key] = values[0]
            continue
        found[key] = [
            f"{name}={one}"
            for name, value in zip(each, values, strict=True)
            for one in (value if isinstance(value, list) else [value])
            if one is not None
        ]
    return found


def _pairs(given: object) -> Iterator[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        for name, value in given.items():
            values = value if isinstance(value, list | tuple) else [value]
            yield from ((str(name), one) for one in values)
        return
    for one in given if isinstance(given, list | tuple) else [given]:
        name, equals, value = (one if isinstance(one, str) else "").rpartition("=")
        yield (name.strip(), value.strip()) if equals else (None, one)


def _plain(values: list[Any]) -> Any:
    return values if len(values) > 1 else next(iter(values), None)


def _known(study: Study, name: str) -> str:
    """Raises OptionError, which lists the names, for one that the file does not hold."""
    alike = (own for own in study.properties if own.casefold() == name.casefold())
    return next(alike, None) or study.of_property(name).property_name
