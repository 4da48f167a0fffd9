"""The callbacks' ids, which Dash could check only by rendering every page at each start."""

import json
import re

from tests.visitors import BOND, Visitor

PAGES = ("", "data", "fit", "compare", "thermal-index", "plan", "report", "methods")


def ids_in(node):
    if isinstance(node, dict):
        if "id" in node.get("props", {}):
            yield node["props"]["id"]
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from ids_in(child)


def shape(element):
    """An id, or the keys of one that is matched by a pattern."""
    return tuple(sorted(element)) if isinstance(element, dict) else element


def test_every_id_that_a_callback_names_is_on_some_page(shared_server):
    user = Visitor(shared_server.url)
    study, timeless = user.upload(), user.upload("bare.csv", BOND.replace(b" (h)", b""))
    replies = [user.page(f"/{page}", f"?study={study}") for page in PAGES]
    replies += [user.get("/_dash-layout"), user.page("/thermal-index", f"?study={timeless}")]
    replies += [user.live("fit", {"study": study, "bootstrap": "0"})]
    replies += [user.post("/_data/act", {"study": study, "do": "view"})]
    drawn = {shape(element) for reply in replies for element in ids_in(reply.json())}

    named = set()
    for callback in user.get("/_dash-dependencies").json():
        outputs = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        named |= {re.sub(r"\.[^.]*$", "", output) for output in outputs}
        named |= {each["id"] for each in (*callback["inputs"], *callback["state"])}
    assert len(named) > 10
    assert {shape(json.loads(name) if name[0] == "{" else name) for name in named} <= drawn
