import pytest

from addt_core.errors import OptionError
from addt_core.service.settings import settings_from_environment


@pytest.mark.parametrize(
    ("text", "prefix"),
    [
        ("", "/"),
        ("/", "/"),
        ("addt", "/addt/"),
        (" /addt/ ", "/addt/"),
        ("/a-b/v1.2", "/a-b/v1.2/"),
    ],
)
def test_the_slashes_around_a_prefix_are_optional(monkeypatch, text, prefix):
    monkeypatch.setenv("ADDT_URL_PREFIX", text)
    assert settings_from_environment().url_prefix == prefix


@pytest.mark.parametrize(
    "text", ["https://labs.example/addt", "/a//b", "/a/..", "/my lab", "/a?b", "/<page>", "/prüf"]
)
def test_a_prefix_that_a_browser_would_rewrite_is_refused(monkeypatch, text):
    monkeypatch.setenv("ADDT_URL_PREFIX", text)
    with pytest.raises(OptionError, match="ADDT_URL_PREFIX cannot be"):
        settings_from_environment()
