"""The examples on offer: those that ship, and the files in a site's ADDT_EXAMPLES folder."""

import hashlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from addt_core.data.examples import EXAMPLES, Example
from addt_core.data.reader import read
from addt_core.data.study import Study
from addt_core.errors import DataError
from addt_core.service.memo import Memo

PREFIX = "example-"


class Gallery:
    """An example's study id is PREFIX and its key."""

    def __init__(self, site_folder: Path | None = None) -> None:
        self._site_folder = site_folder
        self._studies: Memo[Study] = Memo(64)
        self._listed: dict[str, Example] = {}

    def examples(self) -> dict[str, Example]:
        folder = self._site_folder
        files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
        files = [
            path for path in files if path.is_file() and path.suffix.lower() not in ("", ".md")
        ]
        site = [_site_example(path) for path in files if not path.name.startswith((".", "~$"))]
        self._listed = {PREFIX + example.key: example for example in (*EXAMPLES.values(), *site)}
        return self._listed

    def example(self, study_id: str) -> Example:
        """The site's folder is listed again only for an example that is new, or has gone."""
        example = self._listed.get(study_id)
        if example is None or not example.path.is_file():
            example = self.examples().get(study_id)
        if example is None:
            raise DataError("There is no such example here. Choose one on the Studies page.")
        return example

    def study(self, study_id: str) -> Study:
        """Raises AddtError when there is no such example, or its file cannot be read."""
        example = self.example(study_id)
        key = (study_id, example.path.stat().st_mtime_ns)
        return self._studies.get(key, partial(_read, example))


def _site_example(path: Path) -> Example:
    key = hashlib.sha256(path.name.encode(errors="replace")).hexdigest()[:10]
    return Example(key, path.stem, path, credit="From this site's examples.")


def _read(example: Example) -> Study:
    return replace(read(example.path, **example.reading), name=example.title)
