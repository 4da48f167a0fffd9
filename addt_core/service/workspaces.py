"""Whose studies are whose. Under the data folder:

studies/                 the one workspace of the personal mode
workspaces/KEY/          a private workspace, made when its first study is saved
workspaces/KEY/ID/link   the study's share link, for as long as that is valid
links/DIGEST             which study a share link was made for

A request is given one Workspace, and has no other way to a saved study.
"""

import hashlib
import hmac
import logging
import re
import secrets
import shutil
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from weakref import WeakValueDictionary

from addt_core import durable
from addt_core.data.files.grid import Source
from addt_core.data.limits import MEGABYTE
from addt_core.data.manifest import Analysis, Manifest
from addt_core.data.study_file import json_bytes
from addt_core.errors import AddtError, DataError
from addt_core.service.records import Saved, StorageError, Unreadable, storage
from addt_core.service.settings import DEMO, PERSONAL, SHARED, UNLIMITED, Settings
from addt_core.service.store import Store

_log = logging.getLogger(__name__)

_SHARED = "shared-"  # starts the study id that a share link holds
_LINK = "link"
_LINK_FORM = re.compile(_SHARED + "[0-9a-f]{40}")
_TARGET = re.compile(b"([0-9a-f]{32}) ([0-9a-f]{16})")

IN_DEMO = "This is a demonstration: it shows the examples only, and takes and saves nothing."
READ_ONLY = "This study was shared with you to read. Only its owner can change it."
_NO_LINK = "This share link is not valid: it was revoked, or is incomplete. Ask for a new one."


class AccessError(AddtError):
    """A change that this visitor may not make."""


def is_shared(study_id: str) -> bool:
    return study_id.startswith(_SHARED)


def digest(secret: str) -> str:
    """Names a folder or file after a secret or a person, and gives neither away."""
    return hashlib.sha256(secret.encode(errors="backslashreplace")).hexdigest()[:32]


class Workspaces:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Simultaneous requests must get the same object, since it holds the folder's lock.
        self._open: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
        self._lock = threading.Lock()

    def of(self, key: str) -> "Workspace":
        """`key` is the `digest` of an identity."""
        root, personal = self.settings.data_folder, self.settings.mode == PERSONAL
        folder = root / "studies" if personal else root / "workspaces" / key
        with self._lock:
            return self._open.setdefault(folder.name, Workspace(folder, self))

    def check_free(self, more: int) -> None:
        """Anybody can have another workspace by clearing a cookie, so theirs is no limit on all."""
        if not (least := self.settings.quotas.free):
            return
        with storage("This was not saved"):
            free = shutil.disk_usage(self.settings.data_folder).free
        if free - more < least:
            _log.error("A save was refused: the data folder's disk is nearly full.")
            raise StorageError(
                f"This was not saved: the server keeps {least / MEGABYTE:,g} MB of its disk free "
                "(the setting ADDT_MIN_FREE_MB), and has no more room. Saved studies can still be "
                "analysed and downloaded. Ask whoever runs the server to make room."
            )

    def pointer(self, link: str) -> Path:
        return self.settings.data_folder / "links" / digest(link)

    def behind(self, link: str) -> tuple["Workspace", str]:
        """The workspace and the study that a share link opens."""
        target = _TARGET.fullmatch(_read(self.pointer(link)))
        if target and self.settings.mode == SHARED:
            owner, study_id = self.of(target[1].decode()), target[2].decode()
            if hmac.compare_digest(digest(owner.link(study_id)), digest(link)):
                return owner, study_id
        raise DataError(_NO_LINK)


class Workspace(Store):
    """One visitor's studies, within their quota, and a view of any study whose link they hold."""

    def __init__(self, folder: Path, others: Workspaces) -> None:
        super().__init__(folder)
        self._others, self._settings = others, others.settings

    def refusal(self, study_id: str = "") -> str:
        """Why this visitor cannot change that study, or save a new one; "" if they can."""
        return IN_DEMO if self._settings.mode == DEMO else READ_ONLY * is_shared(study_id)

    def check_writable(self, study_id: str = "") -> None:
        if reason := self.refusal(study_id):
            raise AccessError(reason)

    def check_savable(self, study_id: str, analysis: Analysis) -> None:
        """A link in an analysis would pass to whoever the study is shared with or sent to."""
        self.check_writable(study_id)
        values = (v if isinstance(v, list) else [v] for v in analysis.settings.values())
        if any(_LINK_FORM.fullmatch(text) for texts in values for text in texts):
            raise AccessError(
                "This analysis uses a study that was shared with you, whose link may not be passed "
                "on. Download that study, open the file on the Studies page, and use your copy."
            )

    def studies(self, deleted: bool = False) -> list[Saved | Unreadable]:
        return [] if self._settings.mode == DEMO else super().studies(deleted)

    def load(self, study_id: str) -> Saved:
        if not is_shared(study_id):
            return super().load(study_id)
        owner, own_id = self._others.behind(study_id)
        return replace(owner.load(own_id), id=study_id)

    def sources(self, saved: Saved) -> list[Source]:
        if not is_shared(saved.id):
            return super().sources(saved)
        owner, own_id = self._others.behind(saved.id)
        return owner.sources(replace(saved, id=own_id))

    def create(self, manifest: Manifest, sources: Sequence[Source], summary: str) -> Saved:
        self.check_writable()
        with self._room_for(manifest, sources):
            with storage("The study was not saved"):
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            return super().create(manifest, sources, summary)

    def revise(
        self, base: Saved, new: Manifest, summary: str, what: str, added: Sequence[Source] = ()
    ) -> Saved:
        self.check_writable(base.id)
        with self._room_for(new, added):
            return super().revise(base, new, summary, what, added)

    def add_analysis(self, study_id: str, analysis: Analysis) -> Saved:
        self.check_savable(study_id, analysis)
        with self._room_for(self.load(study_id).manifest):
            return super().add_analysis(study_id, analysis)

    def add_profile(self, study_id: str, source: Source) -> Saved:
        self.check_writable(study_id)
        with self._room_for(self.load(study_id).manifest, [source]):
            return super().add_profile(study_id, source)

    def remove_profile(self, study_id: str, name: str) -> Saved:
        self.check_writable(study_id)
        return super().remove_profile(study_id, name)

    def remember(self, study_id: str, last: Mapping[str, str | list[str]]) -> None:
        with self._room_for(replace(self.load(study_id).manifest, last=last)):
            super().remember(study_id, last)

    def plans(self) -> tuple[Analysis, ...]:
        return () if self._settings.mode == DEMO else super().plans()

    def add_plans(self, plans: Analysis) -> None:
        self.check_writable()
        with self._room_for(Manifest(plans.name, (), analyses=(plans,))):
            with storage("The plans were not saved"):
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            super().add_plans(plans)

    def remove_plans(self, name: str) -> None:
        self.check_writable()
        super().remove_plans(name)

    def link(self, study_id: str) -> str:
        """The study id by which others can read this study, or "" while it is private."""
        try:
            return _read(self._place(study_id) / _LINK).decode(errors="replace")
        except DataError:
            return ""

    def share(self, study_id: str) -> str:
        if self._settings.mode == PERSONAL:
            raise AccessError("Share links need a shared server. Send the study's file instead.")
        with self._writing():
            place = self._place(study_id)
            link = self.link(study_id) or _SHARED + secrets.token_hex(20)
            durable.write(self._others.pointer(link), f"{self.folder.name} {study_id}".encode())
            durable.write(place / _LINK, link.encode())
        _log.info("A share link was made for the study %s.", study_id)
        return link

    def revoke(self, study_id: str) -> None:
        """Only removes files, so that it works on a full disk."""
        with self._writing():
            place, link = self._place(study_id), self.link(study_id)
            (place / _LINK).unlink(missing_ok=True)
            self._others.pointer(link).unlink(missing_ok=True)
        _log.info("The share link of the study %s was revoked.", study_id)

    def delete(self, study_id: str) -> None:
        """Its link is revoked, and does not come back with the study."""
        with self._lock:
            if self.link(study_id):
                self.revoke(study_id)
            super().delete(study_id)

    def used(self) -> int:
        """The bytes that the workspace takes, its deleted studies included."""
        with self._lock, storage("The workspace cannot be measured"):
            return sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())

    def _place(self, study_id: str, deleted: bool = False) -> Path:
        self.check_writable(study_id)  # reading through a link never comes here
        return super()._place(study_id, deleted)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            with storage("The change was not saved"):
                exists = self.folder.exists()
            # With no folder there is no study to change, which `_place` is about to say.
            with super()._writing() if exists else nullcontext():
                yield

    @contextmanager
    def _room_for(self, manifest: Manifest, sources: Sequence[Source] = ()) -> Iterator[None]:
        most = self._settings.quotas.storage
        more = len(json_bytes(manifest.to_dict())) + sum(len(source.data) for source in sources)
        with self._lock:
            if most < UNLIMITED and self.used() + more > most:
                raise StorageError(
                    f"This was not saved: it would take your workspace past its limit of "
                    f"{most / MEGABYTE:,g} MB. Delete studies on the Studies page and erase them "
                    "under “Recently deleted”, or ask for the setting ADDT_MAX_WORKSPACE_MB to be "
                    "raised."
                )
            self._others.check_free(more)
            yield


def _read(path: Path) -> bytes:
    with (
        storage("The share link cannot be checked"),
        suppress(FileNotFoundError, NotADirectoryError),
    ):
        return path.read_bytes()
    return b""
