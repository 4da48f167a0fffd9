"""Getting a file into the running dashboard."""

from urllib.parse import parse_qs, urlsplit

from addt_core.data.examples import EXAMPLES

BOND = EXAMPLES["bond"].path.read_bytes()


def upload(page, name, data):
    page.locator("#upload:not([aria-busy])").wait_for()
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "", "buffer": data})


def open_upload(page, name, data):
    """Saves the file without a visit to the Studies page, and gives the study's id."""
    headers = {"Content-Type": "application/octet-stream"}
    reply = page.request.post("/_files/upload", params={"name": name}, data=data, headers=headers)
    return reply.json()["go"].rpartition("=")[2]


def study_in(page):
    return parse_qs(urlsplit(page.evaluate("() => location.href")).query)["study"][0]
