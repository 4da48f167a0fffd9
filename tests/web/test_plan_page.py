"""The Plan page for a test under way, by its live route."""

from urllib.parse import urlencode

from tests.visitors import Visitor, text_of, until

BOND = {"study": "example-bond", "model": "parametric", "path": "linear", "time_scale": "sqrt"}
BOND |= {"response_scale": "log", "random": "none", "threshold": "70%", "use": "30"}
BOND |= {"require": "0.1@500", "tests": "20", "interval": "percentile"}


def test_a_link_names_the_pulls_to_come_and_their_schedule_has_dates(shared_server):
    visitor, asked = Visitor(shared_server.url), BOND | {"plan_start": "2026-03-02"}
    replies = []

    def has_a_truth():
        replies.append(visitor.live("plan", asked | {"remaining": "50@3360x2"}, resting=False))
        return "so far give" in replies[-1].text

    until(has_a_truth)
    reply = replies[-1].json()
    assert "2 more readings in 1 oven, up to 3,360 hours" in text_of(reply, "plan-foot")
    asked |= {name: value for name, value in reply["patch"].items() if value}
    file = visitor.get(f"/_files/schedule.csv?{urlencode(asked, doseq=True)}")
    sheet = file.content.decode("utf-8-sig").splitlines()
    assert sheet[1:] == ["2026-07-20,50,3360,,Pull and test"] * 2
    early = visitor.live("plan", asked | {"plan_rest_a_times": "2000"}, resting=False).json()
    assert "one at 2,000 is not still to come" in text_of(early, "answer")
