"""Uses a running server as a browser would, to show that an installation is whole."""

import json
import time
from collections.abc import Iterator
from http.cookiejar import CookieJar
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from deploy.trial import ROOT, passed, require

EXAMPLES = ROOT / "addt_core" / "data" / "examples"
BOND = EXAMPLES / "bond-simulated.csv"
QUESTION = {"model": "spline", "response_scale": "log", "threshold": "70%", "use": "30"}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in QUESTION.items()]
_PATIENCE = 300  # seconds; enough to compile a model's kernels on a busy machine


class Visitor:
    def __init__(self, address: str) -> None:
        self.prefix = urlsplit(address).path
        self._origin = address.removesuffix(self.prefix)
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def ask(self, path: str, body: bytes | None = None, kind: str = "application/json") -> bytes:
        headers = {"Content-Type": kind, "Origin": self._origin} if body else {}
        request = Request(self._origin + self.prefix + path, body, headers)
        try:
            with self._opener.open(request, timeout=_PATIENCE) as reply:
                return reply.read()
        except HTTPError as fault:
            raise SystemExit(f"FAILED: {path}: {fault} {fault.read(300)!r}") from None

    def post(self, path: str, **asked: Any) -> Any:
        return json.loads(self.ask(path, json.dumps(asked).encode()))

    def page(self, path: str, search: str) -> str:
        """The page's layout, as JSON, from the callback with which Dash changes pages."""
        place = {"pathname": path, "search": search}
        inputs = [{"id": "_pages_location", "property": k, "value": v} for k, v in place.items()]
        made = {"_pages_content": "children", "_pages_store": "data"}
        reply = self.post(
            "/_dash-update-component",
            output="." + "..".join(f".{name}.{part}" for name, part in made.items()) + "..",
            outputs=[{"id": name, "property": part} for name, part in made.items()],
            inputs=inputs,
            changedPropIds=["_pages_location.pathname"],
        )
        return json.dumps(reply["response"]["_pages_content"])


def visit(address: str) -> None:
    """Checks what is served against this checkout's files."""
    visitor = Visitor(address)
    require(b"ADDT Workbench" in visitor.ask("/"), "The first page is not the dashboard.")
    _pages(visitor)
    _files(visitor)
    _upload_and_fit(visitor)


def _pages(visitor: Visitor) -> None:
    paths = list(_nav_links(json.loads(visitor.ask("/_dash-layout"))))
    sources = [file for file in ROOT.glob("pages/*.py") if "order=" in file.read_text("utf-8")]
    require(len(paths) == len(sources), f"{len(sources)} pages exist, but only {paths} are linked.")
    missing = visitor.page(f"{visitor.prefix}/no-such-page", "")
    for path in paths:
        require(visitor.page(path, "?study=example-bond") != missing, f"{path} is not found.")
    passed(f"{len(paths)} pages")


def _nav_links(layout: Any) -> Iterator[str]:
    if isinstance(layout, dict) and "nav" in layout:
        yield layout["nav"]
    elif isinstance(layout, dict | list):
        for part in layout.values() if isinstance(layout, dict) else layout:
            yield from _nav_links(part)


def _files(visitor: Visitor) -> None:
    assets = [file for file in ROOT.glob("assets/**/*") if file.is_file()]
    for file in assets:
        path = f"/{file.relative_to(ROOT).as_posix()}"
        require(visitor.ask(path) == file.read_bytes(), f"{path} is not the checkout's.")
    examples = [file for file in EXAMPLES.glob("*.csv") if "-profile" not in file.stem]
    for file in examples:
        path = f"/_files/original?study=example-{file.stem.removesuffix('-simulated')}"
        require(visitor.ask(path) == file.read_bytes(), f"{file.name} is not the checkout's.")
    require(visitor.ask("/_files/template").startswith(b"PK"), "The template is not a workbook.")
    passed(f"{len(assets)} assets, {len(examples)} examples and a template")


def _upload_and_fit(visitor: Visitor) -> None:
    sent = visitor.ask(
        "/_files/upload?name=bond.csv", BOND.read_bytes(), "application/octet-stream"
    )
    require(b"study=" in sent, f"The upload was refused: {sent!r}")
    study = json.loads(sent)["go"].partition("study=")[2]
    settings = {"study": study, "bootstrap": "200", "interval": "percentile", **QUESTION}
    deadline = time.monotonic() + _PATIENCE
    while True:
        reply = visitor.post("/_live/fit", settings=settings, have={}, visible=[], resting=True)
        if not reply["busy"] or time.monotonic() > deadline:
            break
        time.sleep(0.5)
    said = json.dumps([change for part, change in reply["updates"] if part in ("answer", "status")])
    require("intervals from" in said, f"The Fit page gave no intervals: {said}")
    passed("an upload, and its fit with intervals from the workers")
