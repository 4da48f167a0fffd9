"""How a server is set up, from the ADDT_* environment variables."""

import os
import re
import sys
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from pathlib import Path

import platformdirs

from addt_core.api.executors import scheduler_address
from addt_core.data.limits import MEGABYTE
from addt_core.errors import OptionError
from addt_core.kernels.compiler import cache_root

PERSONAL, SHARED, DEMO = "personal", "shared", "demo"
UNLIMITED = sys.maxsize

Network = IPv4Network | IPv6Network


@dataclass(frozen=True)
class Quotas:
    """`replicates` and `simulations` are for one analysis, `jobs` and `storage` (bytes) for one
    workspace, and `queue` counts the jobs of all workspaces. Nothing is saved that would leave the
    data folder's disk with fewer bytes than `free`."""

    replicates: int = UNLIMITED
    simulations: int = UNLIMITED
    jobs: int = UNLIMITED
    queue: int = UNLIMITED
    storage: int = UNLIMITED
    free: int = 0

    def refusal(self, replicates: int, simulations: int = 0) -> str:
        """Why work of this size is not done here, or ""."""
        for asked, most, what, setting in (
            (replicates, self.replicates, "bootstrap replicates", "ADDT_MAX_REPLICATES"),
            (simulations, self.simulations, "simulated tests", "ADDT_MAX_SIMULATIONS"),
        ):
            if asked > most:
                return (
                    f"This server runs at most {most:,} {what} ({setting}), and this needs "
                    f"{asked:,}. Ask for fewer, or run the addt command on your own machine."
                )
        return ""


@dataclass(frozen=True)
class Settings:
    data_folder: Path
    cache_folder: Path
    examples_folder: Path | None = None
    workers: int = 2
    scheduler: str | None = None
    url_prefix: str = "/"  # starts and ends with a slash
    cache_bytes: int = 512 * MEGABYTE
    mode: str = PERSONAL
    allowed_hosts: tuple[str, ...] = ()
    user_header: str = ""
    trusted_proxies: tuple[Network, ...] = ()
    quotas: Quotas = Quotas()


def settings_from_environment(host: str = "127.0.0.1") -> Settings:
    """`host` is the address that the server listens on, or "" if that is not known."""
    examples = os.environ.get("ADDT_EXAMPLES")
    mode = choice("ADDT_MODE", (PERSONAL, SHARED, DEMO), PERSONAL if is_loopback(host) else SHARED)
    return Settings(
        data_folder=Path(os.environ.get("ADDT_DATA") or platformdirs.user_data_dir("addt", False)),
        cache_folder=cache_root() / "results",
        examples_folder=Path(examples) if examples else None,
        workers=_count("ADDT_WORKERS", min(os.cpu_count() or 1, 4)),
        scheduler=scheduler_address(),
        url_prefix=_url_prefix(),
        cache_bytes=_count("ADDT_MAX_CACHE_MB", 512) * MEGABYTE,
        mode=mode,
        allowed_hosts=_hosts("ADDT_ALLOWED_HOSTS"),
        user_header=_header("ADDT_USER_HEADER", mode),
        trusted_proxies=_networks("ADDT_TRUSTED_PROXIES"),
        quotas=_quotas(mode),
    )


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost" or host.lower().endswith(".localhost")


def choice(name: str, choices: tuple[str, ...], default: str) -> str:
    if (text := _text(name).lower() or default) not in choices:
        raise OptionError(f"{name} cannot be {text!r}. Set it to one of: {', '.join(choices)}.")
    return text


def _quotas(mode: str) -> Quotas:
    def limit(name: str, usual: int) -> int:
        return _count(name, UNLIMITED if mode == PERSONAL else usual)

    return Quotas(
        replicates=limit("ADDT_MAX_REPLICATES", 20_000),
        simulations=limit("ADDT_MAX_SIMULATIONS", 5_000),
        jobs=limit("ADDT_MAX_JOBS", 50),
        queue=limit("ADDT_MAX_QUEUE", 500),
        storage=limit("ADDT_MAX_WORKSPACE_MB", 500) * MEGABYTE,
        free=_count("ADDT_MIN_FREE_MB", 0 if mode == PERSONAL else 1000, least=0) * MEGABYTE,
    )


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _words(name: str) -> list[str]:
    return _text(name).lower().replace(",", " ").split()


def _count(name: str, default: int, least: int = 1) -> int:
    text = _text(name) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise OptionError(
            f"{name} cannot be {text!r}. Set it to a whole number of {least} or more."
        )
    return int(text)


def _url_prefix() -> str:
    text = os.environ.get("ADDT_URL_PREFIX", "").strip()
    names = text.strip("/").split("/") if text.strip("/") else []
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", name, re.ASCII) for name in names):
        raise OptionError(
            f"ADDT_URL_PREFIX cannot be {text!r}. Set it to a path such as /addt, with no host "
            "name, and only letters, digits, hyphens and underscores between its slashes."
        )
    return "/".join(["", *names, ""])


def _hosts(name: str) -> tuple[str, ...]:
    for word in (words := _words(name)):
        if not re.fullmatch(r"\*|(\*\.)?[\w.-]+|\[[0-9a-f:.]+\]", word):
            raise OptionError(
                f"{name} cannot hold {word!r}. List names with no scheme or port, such as "
                "addt.example.com or *.example.com."
            )
    return tuple(word.strip("[]").rstrip(".") for word in words)


def _header(name: str, mode: str) -> str:
    if (header := _text(name)) and not re.fullmatch("[A-Za-z0-9-]+", header):
        raise OptionError(
            f"{name} cannot be {header!r}. Name a header in letters, digits and hyphens, such as "
            "X-Remote-User."
        )
    if header and mode == PERSONAL:
        raise OptionError(
            f"{name} is set, but the mode is personal, in which everybody has the same workspace. "
            "Set ADDT_MODE=shared."
        )
    return header


def _networks(name: str) -> tuple[Network, ...]:
    try:
        return tuple(ip_network(word, False) for word in _words(name) or ("127.0.0.1", "::1"))
    except ValueError:
        raise OptionError(
            f"{name} cannot be {_text(name)!r}. List addresses or networks, such as "
            "10.0.0.5, 172.18.0.0/16."
        ) from None
