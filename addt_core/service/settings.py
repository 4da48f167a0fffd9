"""How a server is set up, from the ADDT_* environment variables."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from addt_core.api.executors import scheduler_address
from addt_core.errors import OptionError
from addt_core.kernels.compiler import cache_root


@dataclass(frozen=True)
class Settings:
    data_folder: Path
    cache_folder: Path
    examples_folder: Path | None = None
    workers: int = 2
    scheduler: str | None = None
    url_prefix: str = "/"  # starts and ends with a slash


def settings_from_environment() -> Settings:
    examples = os.environ.get("ADDT_EXAMPLES")
    return Settings(
        data_folder=Path(os.environ.get("ADDT_DATA") or platformdirs.user_data_dir("addt", False)),
        cache_folder=cache_root() / "results",
        examples_folder=Path(examples) if examples else None,
        workers=_count("ADDT_WORKERS", min(os.cpu_count() or 1, 4)),
        scheduler=scheduler_address(),
        url_prefix=_url_prefix(),
    )


def _count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise OptionError(f"{name} cannot be {text!r}. Set it to a whole number of 1 or more.")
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
