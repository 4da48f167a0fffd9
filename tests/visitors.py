"""A user of a running server, who sends what the pages' scripts send. For tests and benchmarks."""

import json
import re
import time
from contextlib import contextmanager, suppress

import psutil
import requests

import addt_core
from addt_core.data.examples import EXAMPLES
from addt_core.errors import without_flags

BOND = EXAMPLES["bond"].path.read_bytes()
QUESTION = {"model": "spline", "response_scale": "log", "threshold": "70%", "use": "30"}
QUESTION |= {"interval": "percentile"}
PATIENCE = 120  # seconds; a busy machine is slow, not wrong


class Visitor:
    def __init__(self, url, headers=None):
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        self.session.headers.update(headers or {})

    def get(self, path, **query):
        return self.session.get(self.url + path, params=query, timeout=PATIENCE)

    def post(self, path, body):
        return self.session.post(self.url + path, json=body, timeout=PATIENCE)

    def send(self, path, data, **query):
        headers = {"Content-Type": "application/octet-stream"}
        return self.session.post(
            self.url + path, data, params=query, headers=headers, timeout=PATIENCE
        )

    def upload(self, name="bond.csv", data=BOND):
        """The new study's id."""
        return self.send("/_files/upload", data, name=name).json()["go"].rpartition("=")[2]

    def callback(self, outputs, inputs, state=()):
        """`outputs` are "id.property". The others are (id, property, value), or a list of them."""

        def spelt(given):
            if isinstance(given, list):
                return list(map(spelt, given))
            return dict(zip(("id", "property", "value"), given, strict=False))

        element, name, _ = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
        changed = json.dumps(element, separators=",:") if isinstance(element, dict) else element
        body = {
            "output": f"..{'...'.join(outputs)}..",
            "outputs": [spelt(tuple(output.split("."))) for output in outputs],
            "inputs": spelt(list(inputs)),
            "state": spelt(list(state)),
            "changedPropIds": [f"{changed}.{name}"],
        }
        return self.post("/_dash-update-component", body)

    def page(self, path, search=""):
        where = [("_pages_location", "pathname", path), ("_pages_location", "search", search)]
        return self.callback(["_pages_content.children", "_pages_store.data"], where)

    def studies(self, **action):
        """The Studies page's list, after this action."""
        inputs = [("page-action", "data", action), ("study-search", "value", "")]
        return self.callback(["saved-studies.children", "studies-outcome.children"], inputs)

    def share(self, study):
        listed = self.studies(do="share", study=study, all="yes").text
        return re.search("shared-[0-9a-f]+", listed[listed.index(study) :])[0]

    def live(self, page, settings, resting=True, have=None):
        """The reply once the model is fitted: on a busy machine even a quick fit is put off."""
        asked = {"tab": "tab", "settings": settings, "have": have or {}, "resting": resting}
        replies = []

        def is_fitted():
            replies.append(self.post(f"/_live/{page}", asked | {"visible": []}))
            return "Fitting the " not in replies[-1].text

        until(is_fitted)
        return replies[-1]

    def finished(self, page, settings):
        """The page's whole reply once it is no longer busy."""
        have = {}

        def is_finished():
            reply = self.live(page, settings, True, have).json()
            have.update(reply["signatures"])
            return not reply["busy"]

        until(is_finished)
        return self.live(page, settings).json()

    def refitted(self, settings):
        """How many replicates the Fit page says are done, while its bootstrap runs."""
        count = re.search(r"Bootstrap: ([\d,]+) of", self.live("fit", settings).text)
        return int(count[1].replace(",", "")) if count else 0


def text_of(reply, element):
    def words(node):
        if isinstance(node, dict):
            return words(node["props"].get("children"))
        return "".join(map(words, node)) if isinstance(node, list) else node or ""

    return "".join(words(props["children"]) for name, props in reply["updates"] if name == element)


def headline(reply):
    said = next(props["children"] for name, props in reply["updates"] if name == "answer")
    return _text_of(said[0])


def _text_of(node):
    if isinstance(node, list):
        return "".join(map(_text_of, node))
    return node if isinstance(node, str) else _text_of(node["props"].get("children") or "")


def library_headline(settings, path=EXAMPLES["bond"].path):
    options = {name: value for name, value in settings.items() if name != "study"}
    return without_flags(addt_core.analyse(addt_core.read(path), **options).to_dict()["headline"])


def until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def workers_of(server):
    """The processes that this server has spawned."""
    found = []
    for child in psutil.Process(server.pid).children():
        try:
            found += [child] * ("popen_loky" in " ".join(child.cmdline()))
        except (psutil.Error, OSError):  # it is ending, which Windows says in several ways
            continue
    return found


@contextmanager
def suspended(processes):
    try:
        for process in processes:
            process.suspend()
        yield processes
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
