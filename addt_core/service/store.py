"""Saved studies in one folder. Nothing here is ever evicted.

ID/study.json          the manifest and its revision, replaced in one step
ID/originals/SHA256    the uploaded files, written before anything names them
ID/history/N.json      study.json as it was at revision N, for undo and redo
plans.json             plans that were made from planning values, and so have no study
deleted/ID             a deleted study, until it is restored or erased
"""

import math
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from filelock import FileLock

from addt_core import durable
from addt_core.data import limits
from addt_core.data.files.grid import Source
from addt_core.data.manifest import (
    Analysis,
    Manifest,
    Original,
    analysis_from,
    damaged,
    one_line,
    original_of,
    verified,
)
from addt_core.data.study_file import MOST_PROFILES, ORIGINALS, json_bytes, json_value
from addt_core.errors import AddtError, DataError, OptionError
from addt_core.service.records import (
    SUBJECT,
    Saved,
    Unreadable,
    parsed_record,
    record_bytes,
    storage,
    stored_bytes,
)

DAYS_KEPT_DELETED, UNDO_DEPTH, MOST_ANALYSES = 30, 100, 100

_ID = re.compile("[0-9a-f]{16}")
_RECORD, _HISTORY, _DELETED, _PLANS = "study.json", "history", "deleted", "plans.json"


class ConflictError(AddtError):
    """A change to a study that somebody changed in the meantime."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.RLock()  # for readers too: Windows cannot replace an open file

    def studies(self, deleted: bool = False) -> list[Saved | Unreadable]:
        """Any that cannot be read, with the reason; then the others, the latest first."""
        folder = self.folder / _DELETED if deleted else self.folder
        found: list[Saved | Unreadable] = []
        with storage("The saved studies cannot be listed"):
            paths = sorted(folder.iterdir()) if folder.is_dir() else []
        for path in paths:
            if _ID.fullmatch(path.name):
                try:
                    found.append(self._record(path / _RECORD, path.name))
                except AddtError as error:
                    found.append(Unreadable(path.name, str(error)))
        return sorted(found, key=lambda each: -getattr(each, "modified", math.inf))

    def load(self, study_id: str) -> Saved:
        return self._record(self._place(study_id) / _RECORD, study_id)

    def sources(self, saved: Saved) -> list[Source]:
        folder, sources = self._place(saved.id) / ORIGINALS, []
        for original in saved.manifest.originals:
            data = stored_bytes(folder / original.sha256, f"its copy of {original.name}")
            sources.append(verified(original, data, SUBJECT))
        return sources

    def create(self, manifest: Manifest, sources: Sequence[Source], summary: str) -> Saved:
        saved = Saved(secrets.token_hex(8), manifest, summary, 1, modified=time.time())
        with self._writing():
            self._sweep()
            draft = durable.unfinished_in(self.folder)
            try:
                draft.mkdir()
                _write_sources(draft, sources)
                durable.write(draft / _RECORD, record_bytes(saved))
                durable.move(draft, self.folder / saved.id)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        return saved

    def revise(
        self, base: Saved, new: Manifest, summary: str, what: str, added: Sequence[Source] = ()
    ) -> Saved:
        """Give the study the readings of `new`, unless they have changed since `base`."""
        with self._writing():
            now, folder = self.at_revision(base.id, base.revision), self._place(base.id)
            _write_sources(folder, added)
            self._keep_past(now)
            saved = self._advance(now, Saved(now.id, new, summary, 0, now.revision, what))
            with suppress(OSError, ValueError):
                past = sorted((folder / _HISTORY).glob("*.json"), key=lambda path: int(path.stem))
                for path in past[:-UNDO_DEPTH]:
                    path.unlink()
            return saved

    def undo(self, study_id: str, revision: int) -> Saved:
        with self._writing():
            now = self.at_revision(study_id, revision)
            before = self._past(now, now.previous, "There is no earlier change to undo.")
            self._keep_past(now)
            undone = replace(before, following=now.revision, next_change=now.last_change)
            return self._advance(now, undone)

    def redo(self, study_id: str, revision: int) -> Saved:
        with self._writing():
            now = self.at_revision(study_id, revision)
            return self._advance(now, self._past(now, now.following, "There is nothing to redo."))

    def at_revision(self, study_id: str, revision: int) -> Saved:
        saved = self.load(study_id)
        if saved.revision != revision:
            raise ConflictError(
                "This study was changed in another tab or window, so your change was not made. "
                "The page now shows the latest version: make the change again if it still applies."
            )
        return saved

    def rename(self, study_id: str, was: str, name: str) -> Saved:
        def renamed(manifest: Manifest) -> Manifest:
            if manifest.name != was:
                raise ConflictError(
                    f"This study was renamed to “{manifest.name}” in another tab or window. "
                    "Rename it again if you still want to."
                )
            return replace(manifest, name=_name(name, "study"))

        return self._amend(study_id, renamed)

    def add_analysis(self, study_id: str, analysis: Analysis) -> Saved:
        def added(manifest: Manifest) -> Manifest:
            return replace(manifest, analyses=with_analysis(manifest.analyses, analysis))

        return self._amend(study_id, added)

    def remove_analysis(self, study_id: str, name: str) -> Saved:
        def without(manifest: Manifest) -> Manifest:
            return replace(manifest, analyses=tuple(a for a in manifest.analyses if a.name != name))

        return self._amend(study_id, without)

    def add_profile(self, study_id: str, source: Source) -> Saved:
        def added(manifest: Manifest) -> Manifest:
            profiles = with_profile(manifest, source)
            _write_sources(self._place(study_id), [source])
            return replace(manifest, profiles=profiles)

        return self._amend(study_id, added)

    def remove_profile(self, study_id: str, name: str) -> Saved:
        def without(manifest: Manifest) -> Manifest:
            if users := [a.name for a in manifest.analyses if a.settings.get("profile") == name]:
                raise OptionError(
                    f"The saved analysis “{users[0]}” uses this profile. Remove that analysis on "
                    "the Studies page first."
                )
            last = {k: v for k, v in manifest.last.items() if (k, v) != ("profile", name)}
            kept = tuple(each for each in manifest.profiles if each.name != name)
            return replace(manifest, profiles=kept, last=last)

        return self._amend(study_id, without)

    def remember(self, study_id: str, last: Mapping[str, str | list[str]]) -> None:
        """Looking at a study is no change to it, so it keeps its place in the list."""
        with self._writing():
            if (now := self.load(study_id)).manifest.last != last:
                saved = replace(now, manifest=replace(now.manifest, last=last))
                durable.write(self._place(study_id) / _RECORD, record_bytes(saved))

    def plans(self) -> tuple[Analysis, ...]:
        path = self.folder / _PLANS
        with self._lock, storage("The saved plans cannot be listed"):
            text = path.read_bytes() if path.is_file() else b"[]"
        try:
            return tuple(map(analysis_from, json_value(text, "The list of saved plans")))
        except (AttributeError, LookupError, TypeError) as fault:
            raise damaged("The list of saved plans", "it has missing or wrong entries") from fault

    def add_plans(self, plans: Analysis) -> None:
        with self._writing():
            self._write_plans(with_analysis(self.plans(), plans))

    def remove_plans(self, name: str) -> None:
        with self._writing():
            self._write_plans([each for each in self.plans() if each.name != name])

    def delete(self, study_id: str) -> None:
        with self._writing():
            self._sweep()
            place = self._place(study_id)
            (self.folder / _DELETED).mkdir(exist_ok=True)
            os.utime(place)  # the days until it is erased count from now
            durable.move(place, self.folder / _DELETED / study_id)

    def restore(self, study_id: str) -> None:
        with self._writing():
            durable.move(self._place(study_id, deleted=True), self.folder / study_id)

    def erase(self, study_id: str) -> None:
        """Remove a deleted study for good."""
        with self._writing():
            self._erase(self._place(study_id, deleted=True))

    def _place(self, study_id: str, deleted: bool = False) -> Path:
        if _ID.fullmatch(study_id):
            here, gone = self.folder / study_id, self.folder / _DELETED / study_id
            with storage("The study cannot be opened"):
                if (gone if deleted else here).exists():
                    return gone if deleted else here
                if gone.exists():
                    raise DataError("This study was deleted. Restore it on the Studies page.")
        raise DataError("There is no such study here. Choose one on the Studies page.")

    def _record(self, path: Path, study_id: str) -> Saved:
        with self._lock:
            text = stored_bytes(path, "its description")
        return parsed_record(text, study_id)

    def _past(self, now: Saved, revision: int, otherwise: str) -> Saved:
        path = self._place(now.id) / _HISTORY / f"{revision}.json"
        if not path.is_file():
            raise OptionError(otherwise)
        return self._record(path, now.id)

    def _keep_past(self, now: Saved) -> None:
        durable.write(self._place(now.id) / _HISTORY / f"{now.revision}.json", record_bytes(now))

    def _write_plans(self, plans: Sequence[Analysis]) -> None:
        if self.folder.exists():
            durable.write(self.folder / _PLANS, json_bytes([asdict(each) for each in plans]))

    def _advance(self, now: Saved, to: Saved) -> Saved:
        """The name, settings and profiles are not part of a revision, so the latest are kept."""
        latest = now.manifest
        manifest = replace(
            to.manifest,
            name=latest.name,
            analyses=latest.analyses,
            last=latest.last,
            profiles=latest.profiles,
        )
        return self._write(replace(to, manifest=manifest, revision=now.revision + 1))

    def _amend(self, study_id: str, change: Callable[[Manifest], Manifest]) -> Saved:
        with self._writing():
            now = self.load(study_id)
            return self._write(replace(now, manifest=change(now.manifest)))

    def _write(self, saved: Saved) -> Saved:
        saved = replace(saved, modified=time.time())
        durable.write(self._place(saved.id) / _RECORD, record_bytes(saved))
        return saved

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock, storage("The change was not saved"):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):  # which the system frees if its holder dies
                yield

    def _erase(self, place: Path) -> None:
        doomed = durable.unfinished_in(self.folder)
        durable.move(place, doomed)
        shutil.rmtree(doomed, ignore_errors=True)

    def _sweep(self) -> None:
        """Under the lock, whatever is unfinished was left by a process that died."""
        with suppress(OSError):
            for path in self.folder.glob(f"{durable.UNFINISHED}*"):
                shutil.rmtree(path, ignore_errors=True)
            for path in self.folder.glob(f"{_DELETED}/*"):
                if time.time() - path.stat().st_mtime > DAYS_KEPT_DELETED * 86_400:
                    self._erase(path)


def with_analysis(saved: tuple[Analysis, ...], analysis: Analysis) -> tuple[Analysis, ...]:
    analysis = replace(analysis, name=_name(analysis.name, "analysis"))
    if analysis in saved:
        return saved
    if any(other.name == analysis.name for other in saved):
        raise ConflictError(
            f"There is already an analysis called “{analysis.name}”. Choose another name, or "
            "remove that one on the Studies page."
        )
    if len(saved) >= MOST_ANALYSES:
        raise OptionError(f"There is room for {MOST_ANALYSES} analyses at most. Remove one first.")
    return (*saved, analysis)


def with_profile(manifest: Manifest, source: Source) -> tuple[Original, ...]:
    name, kept = _name(source.name, "profile"), manifest.profiles
    if (profile := original_of(source)) in kept:
        return kept
    if "@" in name or ";" in name:  # which would be taken for a typed profile
        raise OptionError(f"A profile's name cannot hold @ or ;, as “{name}” does. Rename it.")
    if any(other.name == name for other in kept):
        raise ConflictError(
            f"There is already a profile called “{name}”. Give this one another name, or remove "
            "that one."
        )
    if len(kept) >= MOST_PROFILES:
        raise OptionError(f"A study keeps {MOST_PROFILES} profiles at most. Remove one first.")
    # Or the study's own .addt file could be too large to open.
    sizes = (each.size for each in (*manifest.originals, *kept, profile))
    limits.FILE_SIZE.check(sum(sizes), "The study's files would take")
    return (*kept, profile)


def _name(text: str, what: str) -> str:
    if not (name := one_line(text)):
        raise OptionError(f"The {what} needs a name. Type one.")
    return name


def _write_sources(folder: Path, sources: Sequence[Source]) -> None:
    for source in sources:
        durable.write(folder / ORIGINALS / original_of(source).sha256, source.data)
