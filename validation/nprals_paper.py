"""Section 5 of Shiau & Lin (1999), on other LEDs: theirs are not public."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

import addt_core
from addt_core.arrays import Floats
from addt_core.data.design import design_of
from validation.jobs import PUBLISHED, Job, store_rows

# By temperature: the true and estimated factors of the paper's one simulated test (Table 1).
_PRINTED = {20: (0.09559894, 0.09052029), 25: (0.1175793, 0.1063360), 65: (0.3891789, 0.3987680)}


def nprals_paper_jobs() -> Iterator[Job]:
    if PUBLISHED.is_dir():
        yield Job("papers/nprals", 500, _tests, _store)


@cache
def _truth() -> addt_core.Fit:
    return addt_core.fit(addt_core.read(PUBLISHED / "led_luminosity.csv"), "nprals")


def _factors(fit: addt_core.Fit) -> Floats:
    """Relative to 105 °C."""
    ea = fit.parameters(fit.estimate[None])[0].values[0]
    return np.exp(ea * 11605 * (1 / 378.15 - 1 / (np.array(list(_PRINTED)) + 273.15)))


def _tests(indices: range) -> Floats:
    design = design_of(_truth().study)
    studies = (_truth().simulate(design, np.random.default_rng([5, index])) for index in indices)
    return np.array([_factors(addt_core.fit(study, "nprals")) for study in studies])


def _store(results: dict[str, Any], chunks: list[Floats]) -> None:
    truth = _factors(_truth())
    errors = np.concatenate(chunks) / truth - 1
    rows = [
        {
            "Factor at": f"{celsius} °C",
            "Our truth": f"{true:.4f}",
            "Our mean error": f"{own.mean():+.1%}",
            "Our SD": f"{own.std(ddof=1):.1%}",
            "Paper's truth": f"{printed[0]:.4f}",
            "Paper's one error": f"{printed[1] / printed[0] - 1:+.1%}",
        }
        for (celsius, printed), true, own in zip(_PRINTED.items(), truth, errors.T, strict=True)
    ]
    store_rows(results, "nprals", rows)
