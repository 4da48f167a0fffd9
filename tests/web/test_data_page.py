"""The Data page, by its routes."""

import pytest

from tests.visitors import BOND, Visitor


def test_a_temperature_that_could_be_fahrenheit_is_asked_about_until_it_is_stated(shared_server):
    visitor = Visitor(shared_server.url)
    hot = BOND.replace(" (°C)".encode(), b"").replace(b"\n70,", b"\n100,")
    page, _, study = visitor.send("/_files/upload", hot, name="a.csv").json()["go"].partition("=")
    assert page == "/data?study"
    assert "could be" in visitor.post("/_data/act", {"study": study, "do": "view"}).text
    answer = {"do": "answer", "name": "temperature_unit", "value": "°F"}
    reply = visitor.post("/_data/act", {"study": study, "revision": 1} | answer)
    assert reply.json()["state"]["values"]["temperature_unit"] == "°F"
    assert "could be" not in reply.text


@pytest.mark.parametrize(
    "request_",
    [
        {"do": "exclude", "readings": [83], "text": "x"},
        {"do": "exclude", "readings": [-1], "text": "x"},
        {"do": "hold-out", "readings": "all"},
        {"do": "correct", "sheet": 0, "row": 85, "column": 1, "text": "1"},
        {"do": "correct", "sheet": True, "row": 2.5},
        {"do": "set", "name": "layout", "value": "spiral"},
        {"do": "set", "name": "stress", "value": {}},
        {"do": "answer", "name": "group", "value": "A"},
        {"do": "withdraw", "name": "__class__", "position": 0},
        {"do": "remove-file", "position": 0},
        {"do": "undo"},
        {"do": ["x"]},
    ],
    ids=str,
)
def test_a_request_that_makes_no_sense_is_refused(shared_server, request_):
    visitor = Visitor(shared_server.url)
    reply = visitor.post("/_data/act", {"study": visitor.upload(), "revision": 1} | request_).json()
    assert reply["refusal"]
    assert reply["state"]["revision"] == 1
