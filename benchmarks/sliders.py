"""The threshold slider of the Fit page, in Chromium, with 1,000 replicates."""

import statistics
import tempfile
from functools import cache, partial
from pathlib import Path
from urllib.parse import urlencode

from addt_core.data.examples import EXAMPLE_PROFILES
from addt_core.service.gallery import Gallery
from benchmarks import models
from benchmarks.harness import PUBLISHED, Row
from tests.serving import running_chromium, running_server

# Presses a key on the slider, and waits until the quantile curves have been redrawn and painted.
_MOVE = """async (key) => {
  const plot = document.querySelector("#exhibit-quantiles .js-plotly-plot");
  const drawn = new Promise((done, fail) => {
    plot.once("plotly_afterplot", done);
    setTimeout(() => fail(new Error("The plot was not redrawn.")), 60_000);
  });
  performance.clearResourceTimings();
  const start = performance.now();
  document.querySelector("#control-threshold [role=slider]")
    .dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await drawn;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const request = performance.getEntriesByType("resource").find((r) => r.name.includes("_live"));
  return [request.serverTiming[0].duration / 1000, (performance.now() - start) / 1000];
}"""

_CASES = {
    case[1]: case for case in (models.SPLINE, models.PARAMETRIC, models.MIXED, models.TWO_STAGE)
}


@cache
def _moves(model: str, interval: str, profile: str = "") -> list[float]:
    """The median seconds in the server, and until the browser has redrawn."""
    data, _, options, question = _CASES[model]
    study = next(key for key, e in Gallery(PUBLISHED).examples().items() if e.title == data)
    if profile:
        question = {k: v for k, v in question.items() if k != "use"} | {"profile": profile}
    query = urlencode({"study": study, "model": model, "interval": interval} | options | question)
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(
            Path(folder), ADDT_EXAMPLES=str(PUBLISHED), ADDT_LOG_LEVEL="warning"
        ) as server,
        running_chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(300_000)
        page.goto(f"{server.url}/fit?{query}&step=quantiles")
        page.wait_for_selector("#status:has-text('intervals from'):not(:has(progress))")
        page.wait_for_selector("#exhibit-quantiles .js-plotly-plot")
        times = []
        for key in ["ArrowRight"] * 6 + ["ArrowLeft"] * 6:
            page.wait_for_timeout(700)
            times.append(page.evaluate(_MOVE, key))
    return [statistics.median(column) for column in zip(*times[2:], strict=True)]


def _move(model: str, column: int, interval: str, profile: str = "") -> float:
    return _moves(model, interval, profile)[column]


ROWS = [
    Row(
        f"`{model}`, {interval}, threshold moved: {what}",
        target,
        partial(_move, model, column, interval),
        headline=interval == "calibrated" and not column,
    )
    for interval, redrawn, names in [
        ("percentile", 4, _CASES),
        ("calibrated", 40, ("spline", "mixed")),
    ]
    for model in names
    for column, (what, target) in enumerate([("in the server", 0.6), ("until redrawn", redrawn)])
]
ROWS += [
    Row(
        f"`{model}`, {interval}, under a profile of an hourly year, threshold moved: until redrawn",
        4,
        partial(_move, model, 1, interval, next(iter(EXAMPLE_PROFILES))),
    )
    for model, interval in [
        ("spline", "calibrated"),
        ("spline", "percentile"),
        ("mixed", "percentile"),
    ]
]
