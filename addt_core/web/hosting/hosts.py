"""Which names the server answers to, and which pages may send it changes.

A site on the internet can point a name of its own at this server (DNS rebinding), and a visitor's
browser would then let it read the answers. So a name that anybody could register must be listed.
"""

import re
import socket
from contextlib import suppress
from functools import cache
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from werkzeug.datastructures import Headers

from addt_core.service.settings import PERSONAL, Settings, is_loopback

_PRIVATE_ENDINGS = (".local", ".internal", ".home.arpa")
RESOLVER_SETTINGS = Path("/etc/resolv.conf")


def host_refusal(headers: Headers, settings: Settings) -> str:
    name = _name_in(f"//{headers.get('Host', '')}")
    if settings.mode == PERSONAL:
        # A proxy that rewrote the name would let all its users into the one workspace.
        proxied = "X-Forwarded-For" in headers or "Forwarded" in headers
        origin = _name_in(headers.get("Origin", "//localhost"))
        if is_loopback(name) and not proxied and (is_loopback(origin) or is_cross_origin(headers)):
            return ""
        return (
            "This ADDT Workbench is in personal mode, so it answers only on its own machine, as "
            "localhost or 127.0.0.1, and not through a proxy. To serve other people, start it "
            "with ADDT_MODE=shared."
        )
    if is_loopback(name) or _is_allowed(name, settings.allowed_hosts):
        return ""
    return (
        f"This ADDT Workbench does not answer to the name {name[:100]!r}. If that is its proper "
        "name, its administrator should add it to the setting ADDT_ALLOWED_HOSTS (under Docker "
        "Compose, in compose.yaml), and start it again."
    )


def is_cross_origin(headers: Headers) -> bool:
    """Browsers send Sec-Fetch-Site only to https and localhost, and Origin with every POST. A
    request with neither is not from a browser, so it carries nobody else's cookie."""
    if site := headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    if (origin := headers.get("Origin")) is None:
        return False
    own = (headers.get(name, "").lower() for name in ("Host", "X-Forwarded-Host"))
    return origin.lower().partition("://")[2] not in filter(None, own)


def _is_allowed(name: str, allowed: tuple[str, ...]) -> bool:
    if allowed:
        return any(name.endswith(each[1:]) if each[:1] == "*" else name == each for each in allowed)
    try:
        return bool(ip_address(name))
    except ValueError:
        private = "." not in name or name.endswith(_PRIVATE_ENDINGS)
        return bool(name) and (private or name in own_names())


@cache
def own_names() -> frozenset[str]:
    """This machine's name, alone and in full. A container cannot look the full one up, but it is
    given the machine's search domains, which complete it."""
    short, domains = socket.gethostname(), []
    with suppress(OSError):  # Windows has no such file
        settings = RESOLVER_SETTINGS.read_text("ascii", "replace")
        domains = " ".join(re.findall(r"^(?:search|domain)[ \t]([^#;\n]*)", settings, re.M)).split()
    # Under a domain of one word, such as "com", anybody could register the name.
    full = [f"{short}.{domain}" for domain in domains if "." in domain.strip(".")]
    return frozenset(name.lower().rstrip(".") for name in (short, socket.getfqdn(), *full))


def _name_in(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""
