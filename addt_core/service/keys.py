"""Keys for caches and jobs, made from every field of a value so that none can be forgotten."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache

import numpy as np

from addt_core.analysis.planning.values import StatedFit
from addt_core.api.cluster import numerical_source
from addt_core.data.study import Study
from addt_core.models.interface import Fit


def key_of(*parts: object) -> str:
    """A key for these inputs, under the present numerical source. Raises TypeError for a value
    that has no canonical form. A dataclass's field is left out if it is not compared."""
    text = json.dumps([_engine_version(), *parts], default=_canonical, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@cache
def _engine_version() -> str:
    return numerical_source() + np.__version__


def _canonical(value: object) -> object:
    match value:
        case Study():
            return value.checksum
        case StatedFit():
            return [value.study, value.model, value.options, value.stated]
        case Fit():  # which these determine
            return [value.study, value.model, value.options]
        case np.ndarray() if value.dtype != object:
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        case np.ndarray():
            return value.tolist()
        case np.generic():
            return value.item()
        case range():
            return [value.start, value.stop, value.step]
        case Mapping():
            return dict(value)
    kind: type = type(value)
    return [kind.__name__, *[getattr(value, name) for name in _compared(kind)]]


@cache
def _compared(kind: type) -> list[str]:
    if not is_dataclass(kind):
        raise TypeError(f"A {kind.__name__} has no canonical form.")
    return [field.name for field in fields(kind) if field.compare]
