"""How a server is set up, from the ADDT_* environment variables."""

import os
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


def settings_from_environment() -> Settings:
    examples = os.environ.get("ADDT_EXAMPLES")
    return Settings(
        data_folder=Path(os.environ.get("ADDT_DATA") or platformdirs.user_data_dir("addt", False)),
        cache_folder=cache_root() / "results",
        examples_folder=Path(examples) if examples else None,
        workers=_count("ADDT_WORKERS", min(os.cpu_count() or 1, 4)),
        scheduler=scheduler_address(),
    )


def _count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise OptionError(f"{name} cannot be {text!r}. Set it to a whole number of 1 or more.")
    return int(text)
