"""Every way into the server, tried by a study's owner, a stranger, and the holder of its link."""

import json
import re
import subprocess
import sys
from functools import partial

import pytest

from tests.serving import ROOT
from tests.visitors import BOND, QUESTION, Visitor, files_in

SECRET = "Project Nightjar"
REFUSED = re.compile(b"no such study|no such plot|link is not valid")
QUICK = QUESTION | {"bootstrap": "0", "tests": "20", "cancelled": "x"}
PLAN = {"plan_a_oven": "50", "plan_a_times": "100", "plan_a_count": "5"}


def live(page, setting, who, study):
    return who.live(page, QUICK | {"study": "example-bond", setting: study}, resting=False)


def data(route, more, who, study):
    revision = who.post("/_data/act", {"study": study, "do": "view"}).json().get("state", {})
    asked = {"study": study, "revision": revision.get("revision", 1)}
    return who.post(f"/_data/{route}", asked | more)


def download(route, more, who, study):
    return who.post(f"/_live/{route}", {"settings": QUICK | {"study": study}} | more)


def save_analysis(who, study, search=""):
    request = ("analysis-request", "data", {"name": "Mine", "search": f"?study={study}{search}"})
    outputs = ["analysis-outcome.children", "analysis-target.data"]
    return who.callback(outputs, [request], [("analysis-target", "data", {"page": "fit"})])


def declare_time_unit(who, study):
    clicks = [({"time_unit": "d"}, "n_clicks", 1)]
    outputs = ["time-unit-given.href", "time-unit-refusal.children"]
    return who.callback(outputs, [clicks], [("time-unit-given", "search", f"?study={study}")])


def listed(*verbs):
    def act(who, study):
        for verb in verbs:
            reply = who.studies(do=verb, study=study, was=SECRET, text="Kept")
        return reply

    return act


STUDY_PAGES = ("data", "fit", "compare", "thermal-index", "plan", "report")

# Each is named by its route, callback or page, and then by whatever tells two uses apart.
READS = {
    **{f"page:/{p}": lambda who, s, p=p: who.page(f"/{p}", f"?study={s}") for p in STUDY_PAGES},
    **{f"live:{page}": partial(live, page, "study") for page in STUDY_PAGES[1:]},
    "live:data": partial(download, "data/plot", {"card": "exhibit-raw", "format": "csv"}),
    "live:compare against": partial(live, "compare", "against"),
    "live:thermal-index control": partial(live, "thermal-index", "control"),
    "/_live/<page>/plot": partial(download, "fit/plot", {"card": "exhibit-paths", "format": "csv"}),
    "/_live/report/file": partial(download, "report/file", {"format": "addt"}),
    "/_live/report/file html": partial(download, "report/file", {"format": "html"}),
    "/_files/study": lambda who, study: who.get("/_files/study", study=study),
    "/_files/original": lambda who, study: who.get("/_files/original", study=study),
    "/_files/profile": lambda who, study: who.get("/_files/profile", study=study, profile="Van"),
    "/_files/thumbnail": lambda who, study: who.get("/_files/thumbnail", study=study),
    "/_files/schedule.<any(csv, xlsx):kind>": lambda who, study: who.get(
        "/_files/schedule.csv", study=study, **PLAN
    ),
    "/_data/act view": partial(data, "act", {"do": "view"}),
    "/_data/rows": partial(data, "rows", {"grid": "tidy", "start": 0}),
    "/_data/select": partial(data, "select", {"readings": [3]}),
}
CHANGES = {
    "/_data/act": partial(data, "act", {"do": "exclude", "readings": [3], "text": "Void"}),
    "/_data/act undo": partial(data, "act", {"do": "undo"}),
    "/_data/append": lambda who, study: who.send(
        "/_data/append", BOND + b"50,3000,50\n", study=study, revision=2, name="later.csv"
    ),
    "/_live/<page>/remember": lambda who, s: who.post("/_live/fit/remember", QUICK | {"study": s}),
    "/_data/act redo": lambda who, s: [data("act", {"do": v}, who, s) for v in ("undo", "redo")][1],
    "/_profiles/add": lambda who, s: who.send("/_profiles/add", b"5h@30", study=s, name="Bay.csv"),
    "/_profiles/name": lambda who, s: who.post(
        f"/_profiles/name?study={s}", {"name": "Bay", "text": "5h@30"}
    ),
    "/_profiles/remove": lambda who, s: who.post(f"/_profiles/remove?study={s}&name=Van", {}),
    "callback:analysis-outcome": save_analysis,
    "callback:time-unit-given": declare_time_unit,
    "callback:saved-studies": listed("rename"),
    "callback:saved-studies revoke": listed("revoke"),
    "callback:saved-studies share": listed("revoke", "share"),
    "callback:saved-studies delete": listed("delete"),
    "callback:saved-studies restore": listed("delete", "restore"),
    "callback:saved-studies erase": listed("delete", "erase"),
    "callback:saved-studies remove": listed("remove-analysis"),
    "callback:saved-studies put back": listed("remove-analysis", "restore-analysis"),
}
WAYS_TO_THE_ABOVE = {"/_dash-update-component", "/_live/<page>", "callback:_pages_content"}
NAME_NO_STUDY = {
    "/_plotly.js",
    *("/", "/<path:path>", "/assets/<path:filename>", "/static/<path:filename>", "/_favicon.ico"),
    *("/_dash-layout", "/_dash-dependencies", "/_reload-hash", "/healthz"),
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
    *("/_files/template", "/_files/upload", "page:/", "page:/methods", "page:/not-found-404"),
}

_INVENTORY = """
import json, pathlib, sys, dash
from addt_core.web import application, live
from tests.service.benches import bench_in
server = application.create_app(bench_in(pathlib.Path(sys.argv[1]))).server
callbacks = server.test_client().get("/_dash-dependencies").json
print(json.dumps([
    *(rule.rule for rule in server.url_map.iter_rules()),
    *(f"page:{page['path']}" for page in dash.page_registry.values()),
    *(f"live:{page}" for page in live.pages()),
    *("callback:" + each["output"].strip(".").split(".")[0]
      for each in callbacks if not each["clientside_function"]),
]))
"""


def test_no_route_callback_or_page_is_left_out_of_these_tests(tmp_path):
    """If this fails for something that you added, give it an entry in READS or CHANGES."""
    command = [sys.executable, "-c", _INVENTORY, str(tmp_path)]
    found = json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)
    tried = {name if "<" in name else name.split()[0] for name in READS | CHANGES}
    assert sorted(found) == sorted(tried | WAYS_TO_THE_ABOVE | NAME_NO_STUDY)


def shared_study(server):
    """Its owner, its id and its link. It has a change to undo, an analysis and a profile."""
    owner = Visitor(server.url)
    study = owner.upload(f"{SECRET}.csv")
    data("act", {"do": "hold-out", "readings": [20]}, owner, study)
    owner.studies(do="restore-analysis", study=study, text="Kept", page="fit")
    owner.send("/_profiles/add", b"90%@25; 10%@45", study=study, name="Van.csv")
    return owner, study, owner.share(study)


@pytest.fixture(scope="module")
def owned(shared_server):
    return shared_study(shared_server)


@pytest.fixture(scope="module")
def stranger(shared_server):
    visitor = Visitor(shared_server.url)
    visitor.upload("Their own.csv")
    return visitor


def told(reply, study):
    """What a reply says, apart from the id that it was asked about."""
    assert reply.status_code < 500
    body = reply.content
    if "signatures" in reply.text[:200_000] and reply.headers["Content-Type"].endswith("json"):
        assert "fault" not in reply.json()
        body = json.dumps(reply.json()["updates"]).encode()
    return body.replace(study.encode(), b"ID")


@pytest.mark.parametrize("name", READS)
def test_a_study_is_read_only_by_its_owner_and_through_its_link(name, owned, stranger):
    (owner, study, link), read, guess = owned, READS[name], "shared-" + "0" * 40
    refused = told(read(stranger, study), study)
    assert REFUSED.search(refused)
    assert REFUSED.search(told(read(stranger, guess), guess))
    assert SECRET.encode() not in refused
    for who, named in ((owner, study), (stranger, link)):
        reply = read(who, named)
        assert reply.status_code in (200, 409)  # a report may not be finished yet
        assert not REFUSED.search(told(reply, named))
    assert study.encode() not in read(stranger, link).content


@pytest.mark.parametrize("name", CHANGES)
def test_a_study_is_changed_only_by_its_owner(name, shared_server, stranger):
    (owner, study, link), change = shared_study(shared_server), CHANGES[name]
    before = files_in(shared_server.data)
    for who in (stranger, Visitor(shared_server.url)):
        assert "no such study" in change(who, study).text
        assert "Only its owner can change it" in change(who, link).text
    owner.session.headers["Origin"] = "http://elsewhere.invalid"
    with pytest.raises(ValueError, match="Expecting value"):
        change(owner, study).json()
    assert files_in(shared_server.data) == before
    del owner.session.headers["Origin"]
    change(owner, study)
    assert files_in(shared_server.data) != before


def test_nobody_lists_or_copies_another_s_study(shared_server, owned, stranger):
    owner, study, _ = owned
    against = partial(live, "compare", "study", study="example-seal")
    for listing in (Visitor.studies, against):
        assert SECRET in listing(owner).text
        assert SECRET not in listing(stranger).text
    assert "no such study" in stranger.studies(do="duplicate", study=study).text


@pytest.mark.parametrize("ending", [["revoke"], ["delete"], ["delete", "restore"]])
def test_a_link_ends_for_good(ending, shared_server, stranger):
    owner, study, link = shared_study(shared_server)
    assert stranger.get("/_files/original", study=link).content == BOND
    listed(*ending)(owner, study)
    owner.studies(do="restore", study=study)
    assert owner.share(study) != link
    assert "link is not valid" in stranger.get("/_files/original", study=link).text


def test_a_link_is_not_passed_on_inside_a_saved_analysis(owned, stranger):
    reply = save_analysis(stranger, stranger.upload(), f"&against={owned[2]}")
    assert "may not be passed on" in reply.text


def test_looking_makes_no_folder(shared_server, owned):
    before, visitor = files_in(shared_server.data), Visitor(shared_server.url)
    for study in ("example-bond", owned[2]):
        assert READS["live:fit"](visitor, study).ok
    assert visitor.studies().ok
    assert "error" in visitor.send("/_files/upload", b"no table", name="a.txt").json()
    assert files_in(shared_server.data) == before


def test_work_past_a_limit_is_refused_on_the_page(shared_server):
    visitor, example = Visitor(shared_server.url), QUESTION | {"study": "example-bond"}
    for page in ("fit", "compare", "thermal-index", "report"):
        reply = visitor.finished(page, example | {"bootstrap": "500001"})
        assert "at most 500,000 bootstrap replicates" in str(reply), page
    reply = visitor.finished("plan", example | {"tests": "1001"})
    assert "at most 1,000 simulated tests" in str(reply)
    assert "from 20 to 2,000" in visitor.live("plan", example | {"tests": "2001"}).text
    reply = visitor.live("fit", {"study": "x" * 2**21})
    assert (reply.status_code, "limit of 2 MB" in reply.text) == (413, True)


def test_a_full_workspace_refuses_more_until_a_study_is_erased(shared_server):
    visitor, large = Visitor(shared_server.url), BOND + b"\n" * 600_000
    first = visitor.upload(data=large)
    assert "limit of 1 MB" in visitor.send("/_files/upload", large, name="b.csv").json()["error"]
    assert "limit of 1 MB" in visitor.studies(do="duplicate", study=first).text
    assert Visitor(shared_server.url).upload(data=large)
    listed("delete", "erase")(visitor, first)
    assert visitor.upload(data=large)
